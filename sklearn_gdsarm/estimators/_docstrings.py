"""Docstring entries that several estimators share."""

from textwrap import indent
from typing import TypeVar

Class = TypeVar("Class", bound=type)

_ENTRIES = {
    "mode": """\
mode : {"auto", "experiment", "table"}, default="auto"
    "experiment" is for runs that somebody designed, and "table" for rows that were
    observed. On a table, columns are centred before they are multiplied. GDS and
    GDS-ARM then only propose effects, from the ranks of y, and each effect must be
    confirmed by its evidence. "auto" is "experiment" if most columns have set levels
    that are balanced and unrelated: past 40 runs, more so than by chance.""",
    "gds_parameters": """\
ndelta : int, default=10
    The number of deltas, equally spaced between 0 and ``max|X'y|``, ends excluded.
threshold : str or float, default="cluster"
    Which Dantzig estimates are kept: the upper of two clusters of their
    magnitudes (``"cluster"``), those above a share of the largest (such as
    ``"0.1*max"``), or those above a number in the units of y.
criterion : {"bic", "aic", "aicc"}, default="bic"
    Compares the least-squares refits of the kept effects.""",
    "heredity": """\
heredity : {None, "weak", "strong"}, default=None
    Allow an interaction only with one (weak) or both (strong) of its main effects.""",
    "categorical": """\
categorical : list of str or int, default=None
    Names or indices of numeric columns whose values are only labels. Text needs no
    declaring. From three levels on, each is an effect: ``"vendor[Birch]"``.""",
    "curvature": """\
curvature : "auto" or bool, default="auto"
    Whether squares, such as ``"heat^2"``, are candidates: for numeric factors with
    three levels or more (True), or for none. On a table, GDS and GDS-ARM also give such
    a column bends, such as ``"max(age, 45)"``. "auto" is True, except that in an
    experiment GDS and GDS-ARM stop at five levels.""",
    "selector_parameters": """\
block : str, int or list of them, default=None
    Columns, such as the day or the plate, whose levels each get their own mean. A
    block has no interactions and is never an important factor.
force : list of str or int, default=None
    Names or indices of columns whose main effects are in every model, such as a
    known factor.
min_factors : int, default=0
    Add main effects by forward selection until this many factors are selected.
max_factors : int, default=None
    Keep at most this many factors, those of the selection that fit best together, and
    refit on their effects. An interaction needs room for both of its factors, and
    forced factors count. With `min_factors` equal to it, exactly that many are kept.
output : {"factors", "effects"}, default="factors"
    Whether `transform` returns the important input columns or the coded columns
    of the active effects.""",
    "shortlist": """\
shortlist : int, "auto" or None, default="auto"
    Run on this many coded columns (a level is one), chosen from all by a Dantzig path
    and a scan of their products. Forced columns come on top. The answer is then
    confirmed by its evidence, and may gain effects from the whole table, which can
    have 50,000 columns. "auto" is 30 where the fit would else be refused for its size.
    With interactions, it is also 30 on a table of over 30 coded columns, and in an
    experiment of over 100 factors. Otherwise it is None: no shortlist.""",
    "dantzig_attributes": """\
shortlist_ : list of str or None
    The factors on the shortlist, if there was one. The answer may hold others.
log_evidence_ : float
    The log marginal likelihood of the active effects against the mean alone, less
    the log of the number of such models in the whole table.
effect_evidence_ : dict of str to float
    For each active effect, the log evidence that the model loses without it. On a
    table it is measured on the ranks of the residuals, or for two classes on the log
    odds.
scores_ : ndarray of shape (n_factors,)
    For a selected column, the log evidence that the model loses without all of its
    effects. For any other, an estimate of what its best single effect would add, which
    shows the near misses. It is measured beside the selected columns, so the twin of
    one scores low. A block or a constant column gets the lowest score.""",
    "solver": """\
solver : str, default="cvxpy"
    ``"cvxpy"`` (with HiGHS), ``"simplex"`` (the same result, far faster; needs
    numba), or the cvxpy solver ``"CLARABEL"``, ``"SCS"`` or ``"SCIPY"`` (slower).""",
    "selector_attributes": """\
mode_ : {"experiment", "table"}
    The mode that was used.
active_effects_ : list of str
    Main effects in column order, then interactions such as ``"F:G"``, squares, and
    bends.
important_factors_ : list of str
    The selected columns.
effect_coef_ : ndarray of shape (n_active_effects,)
    Least-squares coefficients on coded columns: half the low-to-high effects. A clear
    outlier that model averaging finds is left out.
intercept_ : float
    The prediction where the column of every active effect is 0, averaged over the
    blocks. In an experiment, that is where every coded factor is 0.
block_effects_ : dict of str to dict
    For each block column, what each of its levels adds to the intercept.
confounded_effects_ : list of str
    The candidates that the blocks determine, of which the runs say nothing.
aliases_ : dict of str to list of str
    For each active effect, the other effects with the same column up to sign.
feature_importances_ : ndarray of shape (n_factors,)
    The share of the variance of y that the fit loses without all of a column's
    effects; 0 for a column that is not selected.""",
    "input_attributes": """\
coding_ : dict of str to dict
    For each column, its ``"kind"`` and the values that are coded -1 (``"low"``)
    and +1 (``"high"``). Many-level factors and blocks have ``"levels"`` instead.
curved_factors_ : list of str
    The factors whose squares are among the candidate effects. After a shortlist, these
    are its own, and any other with an active square or bend.
n_features_in_ : int
    The number of input columns.
feature_names_in_ : ndarray of str
    Their names, if X had any.""",
}


def with_shared_entries(cls: Class) -> Class:
    """Replace each ``{name}`` line of a class's docstring by the entry of that name."""
    lines = []
    for line in (cls.__doc__ or "").split("\n"):
        margin, brace, rest = line.partition("{")
        is_entry = brace and not margin.strip() and rest[:-1] in _ENTRIES
        lines.append(indent(_ENTRIES[rest[:-1]], margin) if is_entry else line)
    cls.__doc__ = "\n".join(lines)
    return cls
