"""Li's marking and iterative rounding, in exact arithmetic; at random, or guided by a potential.

Notation is the paper's, after the swap: a job's size is its weight, and sigma is time over size.
"""

from collections import defaultdict
from random import Random
from typing import NamedTuple, TypeAlias

import numpy as np

from certkit.exact import Rational
from certkit.schedule.solver.classes import best_shift, class_of, random_shift
from certkit.schedule.solver.clock import Clock
from certkit.schedule.solver.fractional import Fractional
from certkit.schedule.solver.problem import Array

# A job j is the vertex j. The others are (machine, class) for a group, and (edge,) for a leaf.
Vertex: TypeAlias = int | tuple[int, ...]


class Edge(NamedTuple):
    """Part of a job on a machine. `end` is its group if it is marked, else a leaf of its own."""

    job: int
    machine: int
    end: Vertex
    size: int
    sigma: Rational
    marked: bool


class Step(NamedTuple):
    """Edges with alternating signs, the first +, and the largest moves `up` and `down`."""

    edges: list[int]
    up: Rational
    down: Rational


class Rounding:
    """The marked graph of y, with the volumes as they stand."""

    def __init__(self, y: Fractional, rho: Rational, beta: Rational) -> None:
        self._problem = problem = y.problem
        self.edges: list[Edge] = []
        self.volumes: list[Rational] = []
        self._at: dict[Vertex, dict[int, None]] = defaultdict(dict)  # the live edges, in order
        self._on: list[dict[int, None]] = [{} for _ in range(problem.m)]  # by falling sigma
        self._undecided = list(range(problem.n))
        classes = {size: class_of(size, rho, beta) for size in set(problem.weights)}
        for i in range(problem.m):
            room: dict[int, Rational] = {}
            for j, z in y.marginals(i):
                size = problem.weights[j]
                k, sigma = classes[size], Rational(problem.times[i][j], size)
                if k not in room:
                    room[k] = beta * rho**k
                marked = min(z * size, room[k])
                room[k] -= marked
                self._add(Edge(j, i, (i, k), size, sigma, True), marked)
                self._add(Edge(j, i, (len(self.edges),), size, sigma, False), z * size - marked)

    def _add(self, edge: Edge, volume: Rational) -> None:
        if volume:
            e = len(self.edges)
            self.edges.append(edge)
            self.volumes.append(volume)
            self._at[edge.job][e] = self._at[edge.end][e] = self._on[edge.machine][e] = None

    def next_step(self) -> Step | None:
        """A cycle, or a path between two leaves that are not jobs; None once all is integral."""
        while self._undecided and len(self._at[self._undecided[-1]]) == 1:
            self._undecided.pop()
        if not self._undecided:
            return None
        edges, leaf = self._walk(self._undecided[-1])
        if leaf is not None:
            edges, _ = self._walk(leaf)
        volumes = [self.volumes[e] for e in edges]
        return Step(edges, min(volumes[1::2]), min(volumes[0::2]))

    def _walk(self, vertex: Vertex) -> tuple[list[int], Vertex | None]:
        """Go on without turning back: the path and the leaf it ends at, or a cycle and None."""
        path: list[int] = []
        seen: dict[Vertex, int] = {}
        while vertex not in seen:
            seen[vertex] = len(path)
            e = next((e for e in self._at[vertex] if not path or e != path[-1]), None)
            if e is None:
                return path, vertex
            path.append(e)
            edge = self.edges[e]
            vertex = edge.end if vertex == edge.job else edge.job
        return path[seen[vertex] :], None

    def _shift(self, step: Step, amount: Rational) -> None:
        for e in step.edges:
            self.volumes[e] += amount
            amount = -amount

    def move(self, step: Step, amount: Rational) -> None:
        """Move by `amount` along the signs, and drop the edges that it empties."""
        self._shift(step, amount)
        for e in step.edges:
            if not self.volumes[e]:
                edge = self.edges[e]
                del self._at[edge.job][e], self._at[edge.end][e], self._on[edge.machine][e]

    def potential(self, machine: int) -> Rational:
        """A machine's part of Phi, in which two edges of one group do not meet."""
        total = before = Rational(0)
        in_group: dict[Vertex, Rational] = {}
        for e in self._on[machine]:
            edge, volume = self.edges[e], self.volumes[e]
            apart = in_group.get(edge.end, 0)
            total += edge.sigma * volume * (edge.size + before - apart)
            before += volume
            in_group[edge.end] = apart + volume
        return total

    def potential_after(self, step: Step, amount: Rational) -> Rational:
        """Phi on the machines of `step`, were it to move by `amount`."""
        self._shift(step, amount)
        total = sum(map(self.potential, {self.edges[e].machine for e in step.edges}))
        self._shift(step, -amount)
        return total

    def selected(self) -> list[Edge]:
        """Each job's one edge, after the last step."""
        return [self.edges[e] for j in range(self._problem.n) for e in self._at[j]]

    def assignment(self) -> Array:
        """Each job's machine, after the last step."""
        return np.array([edge.machine for edge in self.selected()], dtype=np.int64)


def round_randomly(y: Fractional, rho: Rational, random: Random) -> Array:
    """The paper's rounding: a random shift, then moves that keep every volume's expectation."""
    rounding = Rounding(y, rho, random_shift(rho, random))
    while step := rounding.next_step():
        chance = step.down / (step.up + step.down)
        upward = random.randrange(int(chance.denominator)) < chance.numerator
        rounding.move(step, step.up if upward else -step.down)
    return rounding.assignment()


def round_deterministically(y: Fractional, rho: Rational, clock: Clock) -> Array:
    """An assignment that costs at most the least B(beta).

    Phi starts at no more than B(beta) and ends as the cost. It is concave along a step, so the end
    with the smaller Phi never raises it.
    """
    rounding = Rounding(y, rho, best_shift(y, rho, clock))
    while step := rounding.next_step():
        clock.poll()
        ends = (step.up, -step.down)
        potentials = [rounding.potential_after(step, amount) for amount in ends]
        rounding.move(step, ends[potentials.index(min(potentials))])
    return rounding.assignment()
