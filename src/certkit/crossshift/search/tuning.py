"""The outer search, over whichever of ρ and γ is free."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import minimize

from certkit.crossshift.search.program import Floats, Shape, solve
from certkit.crossshift.search.request import MAX_RESOLUTION

_SPACING = 0.01
_MOST_CELLS = 130  # for each factor e in size; finer grids are predicted from this one
_MOST_STEPS = 64
_MOST_SOLVES = 50
_RHO_STARTS = (1.5, 1.8, 2.1, 2.4, 3.0, 4.0)  # on a coarse grid α has several local minima in ρ
_RHO_RANGE, _GAMMA_RANGE = (1.1, 20.0), (0.3, 1.7)
_FAILED = 1e9


def is_predicted(shape: Shape) -> bool:
    """Whether the grid is so fine that tuning uses a coarser stand-in for it."""
    return _stand_in(shape).cells_per_unit < shape.cells_per_unit


def _stand_in(shape: Shape) -> Shape:
    per_unit = min(shape.cells_per_unit, math.ceil(_MOST_CELLS * math.log(shape.rho)))
    return shape._replace(cells_per_unit=per_unit, steps=min(shape.steps, _MOST_STEPS))


def tune(shape: Shape, free_rho: bool, free_gamma: bool, tick: Callable[[], None]) -> Shape:
    """`shape` with a better ρ, of three decimals, and γ, of four. `tick` precedes each solve."""
    free = np.array([free_rho, free_gamma])
    if not free.any():
        return shape
    coarse = _stand_in(shape)
    # The first-order error of a grid is that of taking the cap at the left end of each cell.
    cap_at = (1 - coarse.cells_per_unit / shape.cells_per_unit) / 2

    @cache
    def alpha_at(rho: float, gamma: float) -> float:
        tick()
        solution = solve(coarse._replace(rho=rho, gamma=gamma), _SPACING, cap_at)
        return _FAILED if solution is None else solution.alpha

    def parameters(x: Floats) -> tuple[float, float]:
        return (
            round(float(x[0]), 3) if free_rho else shape.rho,
            round(float(x[-1]), 4) if free_gamma else shape.gamma,
        )

    least_rho = max(_RHO_RANGE[0], math.exp(shape.cells_per_unit / MAX_RESOLUTION))
    bounds = np.array([(least_rho, _RHO_RANGE[1]), _GAMMA_RANGE])[free]
    rhos = [shape.rho]
    if free_rho and not is_predicted(shape):
        rhos += _RHO_STARTS
    rho = min(rhos, key=lambda rho: alpha_at(rho, shape.gamma))
    start = np.clip(np.array([rho, shape.gamma])[free], bounds[:, 0], bounds[:, 1])
    simplex = np.vstack([start, start + np.diag(np.array([0.08, 0.015])[free])])
    best = minimize(
        lambda x: alpha_at(*parameters(x)),
        start,
        method="Nelder-Mead",
        bounds=bounds,
        options={"initial_simplex": simplex, "xatol": 0.004, "fatol": 3e-7, "maxfev": _MOST_SOLVES},
    )
    rho, gamma = parameters(best.x)
    return shape._replace(rho=rho, gamma=gamma)
