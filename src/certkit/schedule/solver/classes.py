"""The geometric classes of sizes, and the choice of their shift beta.

Notation is the paper's, after the swap: a job's size is its weight, and sigma is time over size.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import pairwise
from random import Random
from typing import NamedTuple

from certkit.exact import Rational
from certkit.schedule.solver.clock import Clock
from certkit.schedule.solver.fractional import Fractional


def class_of(size: int, rho: Rational, beta: Rational) -> int:
    """The k with beta * rho**k <= size < beta * rho**(k + 1)."""
    k = int((math.log(size) - math.log(beta)) / math.log1p(rho - 1))
    while beta * rho**k > size:
        k -= 1
    while beta * rho ** (k + 1) <= size:
        k += 1
    return k


def random_shift(rho: Rational, random: Random) -> Rational:
    """A beta in [1, rho) whose logarithm is uniform, to the precision of a float."""
    beta = 1 + Rational(math.expm1(random.random() * math.log1p(rho - 1)))
    return beta if beta < rho else Rational(1)


class _Member(NamedTuple):
    """A job's volume on a machine, which is in a given class for the shifts in `shifts`."""

    sigma: Rational
    volume: Rational
    shifts: range


def best_shift(y: Fractional, rho: Rational, clock: Clock) -> Rational:
    """The beta with the least bound B(beta), which is the one with the largest class saving.

    The least is at a shift that puts some size on a class boundary. Over a run of those shifts
    a group's saving is a + b * beta**2, so differences of a and b are tallied and then summed.
    """
    problem = y.problem
    places = {}
    for size in set(problem.weights):
        clock.poll()
        k = class_of(size, rho, Rational(1))
        places[size] = k, size / rho**k
    shifts = sorted({shift for _, shift in places.values()})
    tally = [[Rational(0), Rational(0)] for _ in range(len(shifts) + 1)]
    for i in range(problem.m):
        groups: dict[int, list[_Member]] = defaultdict(list)
        for j, z in y.marginals(i):
            size = problem.weights[j]
            k, shift = places[size]
            sigma, drops = Rational(problem.times[i][j], size), bisect_right(shifts, shift)
            groups[k].append(_Member(sigma, z * size, range(drops)))
            groups[k - 1].append(_Member(sigma, z * size, range(drops, len(shifts))))
        for k, members in groups.items():
            ends = {end for member in members for end in (member.shifts.start, member.shifts.stop)}
            for first, stop in pairwise(sorted(ends)):
                clock.poll()
                _tally_saving(members, rho**k, shifts, range(first, stop), tally)
    a = b = Rational(0)
    savings = []
    for beta, (more_a, more_b) in zip(shifts, tally, strict=False):
        a, b = a + more_a, b + more_b
        savings.append(a + b * beta**2)
    return shifts[savings.index(max(savings))]


def _tally_saving(
    members: list[_Member],
    power: Rational,
    shifts: list[Rational],
    run: range,
    tally: list[list[Rational]],
) -> None:
    """Add one group's saving over a run of shifts during which its members stay the same.

    With c the volume up to and including an edge, and c' that before it, the edge saves
    sigma * (min(c, tau)**2 - min(c', tau)**2), where tau = beta * power is the volume marked.
    """

    def add(first: int, stop: int, a: Rational, b: Rational) -> None:
        tally[first][0] += a
        tally[first][1] += b
        tally[stop][0] -= a
        tally[stop][1] -= b

    first, before, saved = run.start, Rational(0), Rational(0)
    for sigma, volume, present in members:
        if run.start in present:
            upto = before + volume
            stop = bisect_left(shifts, upto / power, first, run.stop)
            add(first, stop, saved - sigma * before**2, sigma * power**2)
            if stop == run.stop:
                return
            first, before, saved = stop, upto, saved + sigma * (upto**2 - before**2)
    add(first, run.stop, saved, Rational(0))
