"""The scikit-learn face. Import the estimators from `sklearn_gdsarm`."""
