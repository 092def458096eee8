"""Fractional assignments, seen in each machine's Smith order."""

import numpy as np

from certkit.schedule.solver.problem import Array, Problem

_LEAST_SHARE = 1e-9


class Queues:
    """`p` and `w` by position on each machine, and by job the cost `own` of running alone."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._order = problem.order + problem.n * np.arange(problem.m)[:, None]
        self._back = np.argsort(self._order.ravel()).reshape(self._order.shape)
        self.p: Array = self.by_position(problem.p)
        self.w: Array = problem.w[problem.order]
        self.own: Array = np.where(problem.allowed, problem.w * problem.p, np.inf)

    def by_position(self, matrix: Array) -> Array:
        """From a column a job to a column a position."""
        return matrix.take(self._order)

    def by_job(self, matrix: Array) -> Array:
        """From a column a position to a column a job."""
        return matrix.take(self._back)

    def delays(self, shares: Array) -> Array:
        """Hx: what a whole job and all the shares on a machine, its own too, cost one another."""
        x = self.by_position(shares)
        load, weight = np.cumsum(self.p * x, axis=1), np.cumsum((self.w * x)[:, ::-1], axis=1)
        return self.by_job(self.w * (load - self.p * x) + self.p * weight[:, ::-1])


def reweigh(shares: Array, slopes: Array, rate: float) -> Array:
    """Shift each job toward the machines where its slope is least."""
    moved: Array = (shares + _LEAST_SHARE) * (slopes.min(axis=0) / slopes) ** rate
    moved /= moved.sum(axis=0)
    return moved
