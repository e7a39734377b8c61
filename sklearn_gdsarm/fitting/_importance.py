"""How much of the response's variance each factor accounts for."""

import numpy as np

from .._typing import BoolArray, FloatArray, Model
from ..design._error_model import ErrorModel
from ._problem import Problem


def factor_importances(
    problem: Problem, model: Model, important: list[int], error_model: ErrorModel
) -> FloatArray:
    """Give each column the share of the variance that is lost without its effects.

    A factor that is important with no active effect has its main effect tried.
    """
    candidates = problem.candidates
    runs, recorded = problem.runs.observed(problem.response, error_model)
    lacking = set(important) - candidates.factors(model)
    effects = [*model, *candidates.effects.mains_of(lacking)]
    columns = problem.effects.build(runs.coded, problem.positions[effects])
    y = error_model.response(recorded).unit
    rows = runs.blocks.remove(np.vstack([(columns - columns.mean(axis=0)).T, y]))
    reduced = np.linalg.qr(rows.T)[1]  # the same inner products, in fewer rows

    def fitted(marks: BoolArray) -> FloatArray:
        X = reduced[:, :-1][:, marks]
        return X @ np.linalg.lstsq(X, reduced[:, -1], rcond=1e-9)[0]

    active = np.arange(len(effects)) < len(model)
    shares = np.zeros(candidates.n_factors)
    for j in important:
        own = (candidates.known_parents[effects] == j).any(axis=1)
        shares[j] = np.sum((fitted(active | own) - fitted(active & ~own)) ** 2)
    return problem.per_column(shares)
