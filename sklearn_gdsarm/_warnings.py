"""The classes of warning that belong to no one method."""


class DataWarning(UserWarning):
    """Something looks wrong in X or y.

    Examples are a constant column, a likely typing error, or class labels that are read
    as numbers. The work goes on.

    See Also
    --------
    RoleWarning : The subclass for a column that is probably no factor.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_gdsarm import DataWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", DataWarning)  # a fold may lose a rare flag
    """


class SlowFitWarning(UserWarning):
    """A fit is about to take minutes, or gigabytes of memory.

    It comes before the work starts, and names a setting that avoids it. It is also
    given where `memory` or the simplex cannot be used, which costs only time.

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
