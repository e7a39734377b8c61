"""The command line: `python -m sklearn_gdsarm`. Private."""
