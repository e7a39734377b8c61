"""Least squares, and the searches and tests that are built on it. Private."""
