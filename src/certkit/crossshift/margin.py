"""Certified bounds of the margin G − t: at a point, and over a piece of the line by a named rule.

docs/log-format.md states each rule; the auditor restates them.
"""

from bisect import bisect_right
from typing import Any, NamedTuple

from certkit.backend import Backend
from certkit.crossshift.certificate import Certificate
from certkit.crossshift.formula import ZERO, Window, branches
from certkit.exact import Rational
from certkit.interval import Interval


class Point(NamedTuple):
    """A rational u, with r_lower ≤ ρᵘ ≤ r_upper and lower ≤ G(u) − t ≤ upper."""

    u: Rational
    r_lower: Rational
    r_upper: Rational
    lower: Rational
    upper: Rational


class Piece(NamedTuple):
    """G − t ≥ bound from `left` to `right`, inside one window. A tail lacks one of its ends."""

    left: Point | None
    right: Point | None
    window: Window
    rule: str
    bound: Rational | None  # None if G is unbounded below

    @property
    def ends(self) -> list[Point]:
        """The ends that it has."""
        return [end for end in (self.left, self.right) if end is not None]

    @property
    def span(self) -> tuple[str, str]:
        """Its ends, as logs and messages write them."""
        return str(self.left.u) if self.left else "-inf", str(self.right.u) if self.right else "inf"


class Margin:
    """G − t for one certificate on one backend."""

    def __init__(self, certificate: Certificate, backend: Backend[Any]) -> None:
        self.certificate = certificate
        self.backend = backend
        self.log_rho = backend.interval(certificate.rho).log()
        self._log_rho_squared = (self.log_rho * self.log_rho).upper
        self._branches = branches(certificate)
        self.knots = [branch.start for branch in self._branches[1:]]
        self._coefficients = [
            (backend.interval(branch.c), backend.interval(branch.d)) for branch in self._branches
        ]

    def _met(self, r_lower: Rational, r_upper: Rational | None) -> range:
        """The numbers of all branches in which an r in this range may lie."""
        last = len(self.knots) if r_upper is None else bisect_right(self.knots, r_upper)
        return range(bisect_right(self.knots, r_lower), last + 1)

    def _on_branch(self, k: int, r: Interval) -> tuple[Rational, Rational]:
        """Bounds of a + c·r + d/r. The rational part stays exact."""
        branch, (c, d) = self._branches[k], self._coefficients[k]
        lower, upper = (c * r + d / r if branch.d else c * r).bounds
        return branch.a + lower, branch.a + upper

    def _rest(self, r: Interval) -> tuple[Rational, Rational]:
        """Bounds of α E(r)/r − (2 − α) r, taking each branch on the part of r that it covers."""
        met = self._met(*r.bounds)
        if len(met) == 1:
            return self._on_branch(met[0], r)
        cuts = [r.lower, *self.knots[met[0] : met[-1]], r.upper]
        parts = [
            self._on_branch(k, self.backend.interval(start, end))
            for k, start, end in zip(met, cuts, cuts[1:], strict=False)
        ]
        return min(lower for lower, _ in parts), max(upper for _, upper in parts)

    def at(self, u: Rational, window: Window) -> Point:
        """The margin at a point of `window`."""
        r = (self.log_rho * u).exp()
        lower, upper = self._rest(r)
        exact_part = window.at(u) - self.certificate.t
        return Point(u, r.lower, r.upper, exact_part + lower, exact_part + upper)

    def second_order(self, left: Point | None, right: Point | None, window: Window) -> Piece:
        """The default method's bound, whose error shrinks at least as the width squared."""
        if left is None or right is None:
            return self._tail(left, right, window)
        met = self._met(left.r_lower, right.r_upper)
        if len(met) > 1:
            return self._range(left, right, window)
        # G″ = ln²ρ · (c·r + d/r) is at most `curvature`, so G lies above the parabola with that
        # second derivative through the two ends: the chord less sag · θ(1 − θ), for θ in [0, 1].
        branch = self._branches[met[0]]
        curvature = branch.c * right.r_upper if branch.c > 0 else ZERO
        if branch.d > 0:
            curvature += branch.d / left.r_lower
        sag = self._log_rho_squared * curvature * (right.u - left.u) ** 2 / 2
        rise = abs(right.lower - left.lower)
        bound = min(left.lower, right.lower)
        if sag > rise:  # the vertex of the parabola is inside the piece
            bound -= (sag - rise) ** 2 / (4 * sag)
        return Piece(left, right, window, "parabola", bound)

    def first_order(self, left: Point | None, right: Point | None, window: Window) -> Piece:
        """The paper's bound (section 3.5): plain interval evaluation over the piece."""
        if left is None or right is None:
            return self._tail(left, right, window)
        straddles = len(self._met(left.r_lower, right.r_upper)) > 1
        # A correction can be negative, and then the term αh must not be dropped.
        if straddles and not self.certificate.correction:
            r = self.backend.interval(left.r_lower, right.r_upper)
            rest = ((self.certificate.alpha - 2) * r).lower
            return Piece(left, right, window, "drop-h", self._least(left, right, window) + rest)
        return self._range(left, right, window)

    def _least(self, left: Point, right: Point, window: Window) -> Rational:
        """The least value of W − t on the piece."""
        return window.at(left.u if window.slope > 0 else right.u) - self.certificate.t

    def _range(self, left: Point, right: Point, window: Window) -> Piece:
        rest, _ = self._rest(self.backend.interval(left.r_lower, right.r_upper))
        return Piece(left, right, window, "range", self._least(left, right, window) + rest)

    def _tail(self, left: Point | None, right: Point | None, window: Window) -> Piece:
        """Each term at its worst over an unbounded piece, where W = 0.

        Nothing is assumed of α, γ or the slope of G. A tail that is too long for this bound is
        shortened by subdivision like any other piece.
        """
        r_lower, r_upper = left.r_lower if left else ZERO, right.r_upper if right else None
        bounds = []
        for k in self._met(r_lower, r_upper):
            start, end, a, c, d = self._branches[k]
            start = max(start, r_lower)
            end = min((r for r in (end, r_upper) if r is not None), default=None)
            if d < 0 and start == 0:
                return Piece(left, right, window, "range", None)
            if end is None:  # only the last branch, in which c > 0 and d ≥ 0
                bounds.append(a + c * start)
            else:
                bounds.append(a + min(c * start, c * end) + (d / start if d < 0 else d / end))
        return Piece(left, right, window, "range", min(bounds) - self.certificate.t)
