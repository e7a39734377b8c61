"""The Gauss-Dantzig selector and its aggregation over random models. Private."""
