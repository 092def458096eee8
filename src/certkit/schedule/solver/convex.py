"""Two convex relaxations. They are cheap, and their prices are close to the LP's.

The quadratic one lets a long job be spread over the machines. The sharp one charges for that, as
the checker's bound from shares does, and takes about ten times as long.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from certkit.schedule.certificate import WHOLE_SHARE
from certkit.schedule.solver.clock import Clock
from certkit.schedule.solver.problem import Array, Problem
from certkit.schedule.solver.queues import Queues, reweigh

_STEPS = 150
_NEWTON_STEPS = 3
_FEW_PAIRS = 2_000  # up to here the LP soon recovers from poor prices
_WORTHWHILE = 1.005  # the ratio of the two relaxations' values from which the sharp one is solved


class Convex(NamedTuple):
    """A fractional assignment, with what a relaxation makes of it."""

    shares: Array
    slopes: Array
    value: float
    bound: float
    loads: Array | None = None  # in Smith's order, where they are not those of the shares


def relax(problem: Problem, clock: Clock) -> Convex:
    """The assignment with the best bound that is found in the time."""
    queues = Queues(problem)
    start = (queues.own.min(axis=0) / queues.own) ** 4
    start /= start.sum(axis=0)
    plain = _minimise(_quadratic, queues, start, clock)
    if problem.m * problem.n <= _FEW_PAIRS or clock.over():
        return plain
    if _sharp(queues, plain.shares).value < _WORTHWHILE * plain.value:
        return plain
    sharp = _minimise(_sharp, queues, (start + plain.shares) / 2, clock)
    return sharp if sharp.bound > plain.bound else plain


def leaf_shares(problem: Problem, relaxed: Convex) -> Array:
    """Shares whose loads follow those of `relaxed`, so that the checker finds its bound."""
    if relaxed.loads is None:
        return relaxed.shares
    queues = Queues(problem)
    shares, load = np.zeros_like(queues.p), np.zeros(problem.m)
    for k, times in enumerate(queues.p.T):
        lacking = np.clip(relaxed.loads[:, k] - load, 0, times)
        shares[:, k] = np.floor(WHOLE_SHARE * lacking / np.where(times, times, 1)) / WHOLE_SHARE
        load += shares[:, k] * times
    return queues.by_job(shares)


def _minimise(
    evaluate: Callable[[Queues, Array], Convex], queues: Queues, start: Array, clock: Clock
) -> Convex:
    """Descend by multiplicative updates, and keep the best tangent bound."""
    best = now = evaluate(queues, start)
    rate = 1.0
    for _ in range(_STEPS):
        if clock.over() or now.value - best.bound < 1e-5 * now.value:
            break
        trial = evaluate(queues, reweigh(now.shares, now.slopes, rate))
        if trial.value > now.value:
            rate /= 2
            continue
        now, rate = trial, min(rate * 1.2, 50.0)
        if trial.bound > best.bound:
            best = trial
    return best


def _tangent(
    queues: Queues, shares: Array, delays: Array, constant: float, loads: Array | None = None
) -> Convex:
    slopes = delays + queues.own / 2
    value = (shares * (delays + queues.problem.w * queues.problem.p / 2)).sum() - constant
    return Convex(shares, slopes, value, slopes.min(axis=0).sum() - constant, loads)


def _quadratic(queues: Queues, shares: Array) -> Convex:
    """(x'Hx + sum w p x) / 2."""
    delays = queues.delays(shares)
    return _tangent(queues, shares, delays, (shares * delays).sum() / 2)


def _sharp(queues: Queues, shares: Array) -> Convex:
    """The same with overhangs, at the loads that make it greatest: l = sum of x min(p, l)."""
    p, x = queues.p, queues.by_position(shares)
    m, n = p.shape
    rows = (n + 1) * np.arange(m)[:, None]

    def covering(loads: Array) -> Array:
        """For each job, the first position from its own at which the load reaches its time."""
        ends: Array = np.maximum(list(map(np.searchsorted, loads, p)), np.arange(n))
        return ends

    def covered(ends: Array, values: Array) -> Array:
        """For each position, the sum of `values` over the jobs that are covered by then."""
        sums = np.bincount((rows + ends).ravel(), values.ravel(), m * (n + 1))
        return sums.reshape(m, n + 1)[:, :n].cumsum(axis=1)

    counts = x.cumsum(axis=1)
    loads = np.where(counts > 1, (x * p).cumsum(axis=1), 0)
    for _ in range(_NEWTON_STEPS):
        ends = covering(loads)
        room = np.maximum(1 - counts + covered(ends, x), 1e-9)
        loads = np.maximum.accumulate(np.minimum(loads, covered(ends, x * p) / room), axis=1)

    ends = rows + covering(loads)
    ratios = np.divide(queues.w, p, out=np.zeros_like(p), where=p > 0)
    ratios = np.where(p > 0, ratios, ratios.max(axis=1, keepdims=True))  # those left out are first
    ratios = np.pad(ratios, ((0, 0), (0, 1)))
    falls = -np.diff(ratios) * loads
    weights, squares = _from_each_on(falls), _from_each_on(falls * loads)
    beneath = p * (p * (ratios[:, :n] - ratios.take(ends))) + squares[:, :n] - squares.take(ends)
    delays = np.maximum(p * weights.take(ends) + beneath / 2, 0)
    return _tangent(queues, shares, queues.by_job(delays), squares[:, 0].sum() / 2, loads)


def _from_each_on(values: Array) -> Array:
    """The sums of each row from each position to the end, and a last column of zeros."""
    return np.pad(values[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
