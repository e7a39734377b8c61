"""The classes of warning that belong to no one method."""


class SlowFitWarning(UserWarning):
    """A fit is about to take minutes, or gigabytes of memory.

    It comes before the work starts, and names a setting that avoids it.

    See Also
    --------
    GDSARMSelector : Its `shortlist`, `nrep` and `solver` decide its time.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_gdsarm import SlowFitWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", SlowFitWarning)  # refuse such a fit
    """
