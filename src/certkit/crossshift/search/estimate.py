"""The least value of G in floating point: a quick forecast of what the checker will find."""

import math

import numpy as np

from certkit.crossshift.search.program import Floats, Shape


def least_value(shape: Shape, alpha: float, first: int, heights: Floats, e: Floats) -> float:
    """The infimum of G, taken over its breakpoints and its stationary points."""
    rho, gamma, per_unit, _ = shape
    log_rho = math.log(rho)
    e = e if len(e) else np.zeros(2)
    knots = np.linspace(0, gamma, len(e))
    edges = (first + np.arange(len(heights) + 1)) / per_unit
    integral = np.concatenate([[0], np.cumsum(heights)]) / per_unit

    def window(r: Floats) -> Floats:
        u = np.log(r) / log_rho
        upper, lower = np.interp([u, u - 1], edges, integral)
        return np.asarray(2 * (upper - lower))

    grid = rho ** ((first + np.arange(len(heights) + per_unit + 1)) / per_unit)
    far = [1e-15 * gamma, gamma * math.sqrt(alpha / (alpha - 1))]  # G rises beyond the second
    breaks = np.unique(np.concatenate([grid, knots[1:], far]))
    left, right = breaks[:-1], breaks[1:]

    # On each piece G = const + b ln r + c r + d/r, which is stationary where c r² + b r − d = 0.
    b = np.diff(window(breaks)) / np.maximum(np.log(right / left), 1e-300)
    middle = (left + right) / 2
    k = np.minimum(np.searchsorted(knots, middle) - 1, len(e) - 2)
    intercept = e[k] - k * (e[k + 1] - e[k])
    c = np.where(middle < gamma, alpha - 2, 2 * (alpha - 1))
    d = alpha * np.where(middle < gamma, intercept, gamma**2)
    with np.errstate(all="ignore"):  # where there is no root, an end of the piece stands in
        q = -(b + np.copysign(np.sqrt(b * b + 4 * c * d), b)) / 2
        roots = [np.fmin(np.fmax(root, left), right) for root in (q / c, -d / q)]

    r = np.concatenate([breaks, *roots])
    excess = np.where(r < gamma, np.interp(r, knots, e), (r - gamma) ** 2)
    return float(np.min(window(r) + alpha * excess / r - (2 - alpha) * r))
