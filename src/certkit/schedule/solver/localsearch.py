"""First schedules, and descent by moving one job or exchanging two."""

import numpy as np

from certkit.schedule.solver.clock import Clock
from certkit.schedule.solver.problem import Array, Problem
from certkit.schedule.solver.queues import Queues, reweigh

_NOISE = 1e-12
_SETTLING_STEPS = 300


class _Marginals:
    """`table[i, j]` is what job j adds to machine i, given the other jobs that are there."""

    def __init__(self, problem: Problem) -> None:
        self._w, self._p = problem.w, problem.p
        self.table: Array = np.where(problem.allowed, problem.w * problem.p, np.inf)

    def delays(self, machine: int, job: int) -> Array:
        """What `job` and each other job cost one another when they share `machine`."""
        times = self._p[machine]
        delays: Array = np.minimum(self._w * times[job], self._w[job] * times)
        delays[job] = 0
        return delays

    def add(self, machine: int, job: int) -> None:
        self.table[machine] += self.delays(machine, job)

    def remove(self, machine: int, job: int) -> None:
        self.table[machine] -= self.delays(machine, job)


def greedy(problem: Problem, clock: Clock) -> Array:
    """Give each job in turn, most urgent first, to the machine where it adds least."""
    marginals = _Marginals(problem)
    assignment = problem.fastest.copy()
    shortest = problem.p[assignment, np.arange(problem.n)]
    for j in np.argsort(shortest / problem.w, kind="stable").tolist():
        if clock.over():
            break
        assignment[j] = machine = int(marginals.table[:, j].argmin())
        marginals.add(machine, j)
    return assignment


def settle(problem: Problem, shares: Array, clock: Clock) -> Array:
    """A schedule from a fractional assignment, good also when some jobs dwarf the others.

    All jobs drift at once to where they add least to the expected cost of independent rounding.
    Then each in turn, dearest first, is placed where it adds least to that expectation.
    """
    queues, w, p = Queues(problem), problem.w, problem.p

    def marginals(shares: Array) -> Array:
        table: Array = np.maximum(queues.delays(shares) - shares * w * p, 0) + queues.own
        return table

    table, drifting = marginals(shares), clock.part(0.7)
    for _ in range(_SETTLING_STEPS):
        if drifting.over():
            break
        shares = reweigh(shares, table, 1)
        table = marginals(shares)
    assignment: Array = shares.argmax(axis=0)
    for j in np.argsort(-table.min(axis=0), kind="stable").tolist():
        if clock.over():
            break
        assignment[j] = table[:, j].argmin()
        change = (np.arange(problem.m) == assignment[j]) - shares[:, j]
        table += change[:, None] * np.minimum(w * p[:, j, None], w[j] * p)
    return assignment


def descend(problem: Problem, start: Array, clock: Clock) -> Array:
    """Improve `start` until no move or exchange helps, or the time is up."""
    w, p, jobs = problem.w, problem.p, np.arange(problem.n)
    on = start.copy()
    marginals = _Marginals(problem)
    table = marginals.table
    for j, i in enumerate(on.tolist()):
        if clock.over():
            return on
        marginals.add(i, j)
    now, times = table[on, jobs], p[on, jobs]
    noise = _NOISE * now.sum()
    j = idle = 0
    while idle < problem.n and not clock.over():
        here, best = int(on[j]), int(table[:, j].argmin())
        moves = [(j, best)]
        if table[best, j] >= now[j] - noise:
            column = table[:, j][on] - np.minimum(w * p[:, j][on], w[j] * times)
            change = column - now[j] + table[here] - marginals.delays(here, j) - now
            change[on == here] = 0
            k = int(change.argmin())
            moves = [(j, on[k]), (k, here)] if change[k] < -noise else []
        for job, machine in moves:
            marginals.remove(on[job], job)
            marginals.add(machine, job)
            on[job] = machine
        if moves:
            now, times, idle = table[on, jobs], p[on, jobs], 0
        j, idle = (j + 1) % problem.n, idle + 1
    return on
