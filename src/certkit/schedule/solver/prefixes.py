"""The quantities of the paper's section 3 for the Smith prefixes of y. They only inform."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from certkit.exact import Rational
from certkit.schedule.result import Prefix
from certkit.schedule.solver.fractional import Fractional
from certkit.schedule.solver.problem import Array


def worst_prefixes(y: Fractional, rho: Rational, count: int) -> tuple[Prefix, ...]:
    """The `count` prefixes with the largest ratio."""
    every = (prefix for i in range(y.problem.m) for prefix in prefixes(y, i, rho))
    return tuple(heapq.nlargest(count, every, key=lambda prefix: round(prefix.ratio, 12)))


def prefixes(y: Fractional, machine: int, rho: Rational) -> Iterator[Prefix]:
    """Each prefix that ends at a job which y puts on `machine`."""
    problem, instance = y.problem, y.problem.instance
    marginals = y.marginals(machine)
    amounts = list(y.mixtures[machine].values())
    holders = defaultdict(list)
    for f, jobs in enumerate(y.mixtures[machine]):
        for j in jobs:
            holders[j].append(f)
    saving = _Saving(np.array([math.log(problem.weights[j]) for j, _ in marginals]), rho)
    log_volumes = np.array([_log(z * problem.weights[j]) for j, z in marginals])
    loads = [0] * len(amounts)
    volume = squares = moment = Rational(0)
    for count, (j, z) in enumerate(marginals, 1):
        size = problem.weights[j]
        volume += z * size
        squares += z * size**2
        for f in holders[j]:
            moment += amounts[f] * size * (2 * loads[f] + size)
            loads[f] += size
        q, second = float(squares / volume**2), float(moment / volume**2)
        mean = saving.mean(log_volumes[:count], _log(volume))
        yield Prefix(
            machine=instance.machines[machine],
            last_job=instance.jobs[problem.jobs[j]],
            jobs=count,
            q=q,
            f=second,
            saving=mean,
            ratio=(2 * q + 1 - mean) / (q + second),
        )


def _log(value: Rational) -> float:
    return math.log(int(value.numerator)) - math.log(int(value.denominator))


class _Saving:
    """The class saving averaged over the shift, for the prefixes of one machine.

    As beta and k vary, ln tau_k sweeps the line once, so the mean is the integral of
    min(v(tau), tau)**2 over ln tau, divided by ln rho; v(tau) is the volume of sizes in
    [tau, rho * tau), which is constant between the points where a size enters or leaves.
    """

    def __init__(self, log_sizes: Array, rho: Rational) -> None:
        self._width = math.log1p(rho - 1)
        events = np.concatenate([log_sizes - self._width, log_sizes])
        order = np.argsort(events, kind="stable")
        self._events = events[order]
        self._jobs = np.tile(np.arange(len(log_sizes)), 2)[order]
        self._signs = np.where(order < len(log_sizes), 1.0, -1.0)

    def mean(self, log_volumes: Array, log_total: float) -> float:
        """For the prefix whose jobs have these volumes."""
        inside = self._jobs < len(log_volumes)
        changes = self._signs[inside] * np.exp(log_volumes - log_total)[self._jobs[inside]]
        v = np.maximum(np.cumsum(changes)[:-1], 1e-300)
        events = self._events[inside] - log_total
        low, high = events[:-1], events[1:]
        knee = np.clip(np.log(v), low, high)  # tau is the smaller up to here
        rising = (np.exp(2 * np.minimum(knee, 0)) - np.exp(2 * np.minimum(low, 0))) / 2
        return float((rising + v * v * (high - knee)).sum() / self._width)
