"""An exactly feasible solution y of the configuration LP."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from certkit.exact import Rational
from certkit.schedule.solver.master import Solution
from certkit.schedule.solver.problem import Array, Problem

# For one machine, how much of each set of jobs.
Mixture: TypeAlias = dict[frozenset[int], Rational]

# The amounts are multiples of one over this, so that halves, thirds and the like stay exact.
_WHOLE = 720_720 * 2**12


@dataclass(frozen=True)
class Fractional:
    """Each machine's amounts add up to 1, and so do each job's."""

    problem: Problem
    mixtures: list[Mixture]

    def value(self) -> Rational:
        """LP(y), in whole units."""
        total = Rational(0)
        for i, mixture in enumerate(self.mixtures):
            rank = np.argsort(self.problem.order[i]).tolist()
            for jobs, amount in mixture.items():
                total += amount * self.problem.cost_on(i, sorted(jobs, key=rank.__getitem__))
        return total

    def marginals(self, machine: int) -> list[tuple[int, Rational]]:
        """(j, z_ij) where z_ij > 0, in the paper's order after the swap: Smith's, reversed."""
        z: dict[int, Rational] = defaultdict(Rational)
        for jobs, amount in self.mixtures[machine].items():
            for j in jobs:
                z[j] += amount
        return [(j, z[j]) for j in reversed(self.problem.order[machine].tolist()) if z.get(j)]


def from_assignment(problem: Problem, assignment: Array) -> Fractional:
    """A schedule as a solution of the LP."""
    sets = (frozenset(np.flatnonzero(row).tolist()) for row in problem.sets(assignment))
    return Fractional(problem, [{jobs: Rational(1)} for jobs in sets])


def from_solution(problem: Problem, solution: Solution) -> Fractional:
    """Round a solution in floats, then mend each job's cover by splitting sets."""
    pieces: list[list[_Piece]] = [[] for _ in range(problem.m)]
    support = solution.support
    for i, row, amount in zip(
        support.machines.tolist(), support.sets(problem.n), solution.amounts.tolist(), strict=True
    ):
        pieces[i].append(_Piece(set(np.flatnonzero(row).tolist()), round(amount * _WHOLE)))
    cover = np.zeros((problem.m, problem.n), dtype=np.int64)
    for i, own in enumerate(pieces):
        largest = max(own, key=lambda piece: piece.amount)
        largest.amount += _WHOLE - sum(piece.amount for piece in own)
        for piece in own:
            cover[i, list(piece.jobs)] += piece.amount
    for j in np.flatnonzero(cover.sum(axis=0) != _WHOLE).tolist():
        excess = int(cover[:, j].sum()) - _WHOLE
        if excess < 0:
            home = cover[:, j].argmax() if cover[:, j].any() else problem.fastest[j]
            _toggle(pieces[home], j, -excess, holding=False)
        for i in np.flatnonzero(cover[:, j]).tolist():
            if excess > 0:
                excess = _toggle(pieces[i], j, excess, holding=True)
    return Fractional(problem, [_mixture(own) for own in pieces])


@dataclass
class _Piece:
    jobs: set[int]
    amount: int


def _toggle(pieces: list[_Piece], job: int, amount: int, *, holding: bool) -> int:
    """Take `job` out of (if `holding`), or put it into, that amount of sets. Returns the rest."""
    for piece in list(pieces):
        if amount and (job in piece.jobs) == holding:
            if piece.amount > amount:
                pieces.append(_Piece(set(piece.jobs), piece.amount - amount))
                piece.amount = amount
            piece.jobs ^= {job}
            amount -= piece.amount
    return amount


def _mixture(pieces: Iterable[_Piece]) -> Mixture:
    mixture: Mixture = defaultdict(Rational)
    for piece in pieces:
        if piece.amount:
            mixture[frozenset(piece.jobs)] += Rational(piece.amount, _WHOLE)
    return dict(mixture)
