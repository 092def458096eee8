"""A convex quadratic relaxation. It is cheap, and its prices are close to the LP's."""

from typing import NamedTuple

import numpy as np

from certkit.schedule.solver.clock import Clock
from certkit.schedule.solver.problem import Array, Problem

_STEPS = 150
_LEAST_SHARE = 1e-9


class Convex(NamedTuple):
    """A fractional assignment, and each job's least marginal cost at it."""

    shares: Array
    prices: Array


def relax(problem: Problem, clock: Clock) -> Convex:
    """Minimise (x'Hx + sum w p x) / 2 by multiplicative updates; keep the best tangent bound."""
    order = problem.order + problem.n * np.arange(problem.m)[:, None]
    back = np.argsort(order.ravel()).reshape(order.shape)
    p, w = problem.p.ravel()[order], problem.w[problem.order]
    linear = np.where(problem.allowed, problem.w * problem.p / 2, np.inf)

    def evaluate(shares: Array) -> tuple[Array, float, float]:
        ordered = shares.ravel()[order]
        load, weight = np.cumsum(p * ordered, axis=1), np.cumsum((w * ordered)[:, ::-1], axis=1)
        slopes = (w * (load - p * ordered) + p * weight[:, ::-1]).ravel()[back]
        quadratic = (shares * slopes).sum() / 2
        value = quadratic + (shares * problem.w * problem.p).sum() / 2
        slopes += linear
        return slopes, value, slopes.min(axis=0).sum() - quadratic

    shares = (linear.min(axis=0) / linear) ** 4
    shares /= shares.sum(axis=0)
    slopes, value, best_bound = evaluate(shares)
    best = Convex(shares, slopes.min(axis=0))
    rate = 1.0
    for _ in range(_STEPS):
        if clock.over() or value - best_bound < 1e-5 * value:
            break
        trial = (shares + _LEAST_SHARE) * (slopes.min(axis=0) / slopes) ** rate
        trial /= trial.sum(axis=0)
        trial_slopes, trial_value, bound = evaluate(trial)
        if trial_value > value:
            rate /= 2
            continue
        shares, slopes, value, rate = trial, trial_slopes, trial_value, min(rate * 1.2, 50.0)
        if bound > best_bound:
            best, best_bound = Convex(shares, slopes.min(axis=0)), bound
    return best
