"""Bayesian model averaging: the models, their search and the posterior. Private."""
