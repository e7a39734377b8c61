"""Which runs to do next. Private but for `sklearn_gdsarm.follow_up`."""
