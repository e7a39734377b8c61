"""The steps of a fit, as plain functions that the estimators call. Private."""
