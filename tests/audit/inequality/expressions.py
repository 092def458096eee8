"""Random expressions, their values by mpmath, and files that claim something of them."""

import json
from fractions import Fraction

import mpmath

mp = mpmath.mp.clone()
mp.prec = 900

_UNARY = ["sqrt", "exp", "log", "sin", "cos", "tan", "atan", "abs", "-"]
_EXPONENTS = ["2", "2", "3", "-1", "-2", "0", "(1/2)", "(3/2)", "(1/3)", "(-1/2)", "0.37"]


def expression(rng, depth, names="x"):
    """The text of an expression."""
    if depth == 0:
        return rng.choice([*names * 5, "1", "2", "(1/2)", "(1/3)", "0.7", "pi", "e"])
    u, v = (expression(rng, rng.randrange(depth) if i else depth - 1, names) for i in range(2))
    u, v = rng.sample([u, v], 2) if (choice := rng.random()) > 0.55 else (u, v)
    if choice < 0.4:
        return f"{rng.choice(_UNARY)}({u})"
    if choice < 0.55:
        return f"({u})^{rng.choice(_EXPONENTS)}"
    if choice < 0.63:
        return f"{rng.choice(['min', 'max'])}({u}, {v})"
    return f"(({u}) {rng.choice('++--***//^')} ({v}))"


def real(x):
    x = Fraction(x)
    return mp.mpf(x.numerator) / x.denominator


def ends(interval):
    return mp.ldexp(interval.low, interval.shift), mp.ldexp(interval.high, interval.shift)


def inside(x, interval):
    """Whether x is in the interval, but for mpmath's own rounding."""
    low, high = ends(interval)
    slack = mp.ldexp(1 + abs(x), -400)
    return low - slack <= x <= high + slack


def value(tree, point):
    """The value of a tree. It is nan if undefined, or too large to be sure of."""
    if not tree.args:
        return point.get(tree.name) if tree.name else getattr(mp, tree.op, real(tree.value)) + 0
    args = [value(arg, point) for arg in tree.args]
    u, v = args[0], real(tree.value) if tree.op == "power" else args[-1]
    if not all(abs(x) < 10**6 for x in args):
        return mp.nan
    try:
        if tree.op in ("^", "power"):
            result = u**v
        elif tree.op in ("neg", "+", "-", "*", "abs", "min", "max"):
            result = {"neg": -u, "+": u + v, "-": u - v, "*": u * v, "abs": abs(u)}.get(tree.op)
            result = sorted(args)[tree.op == "max"] if result is None else result
        else:
            result = u / v if tree.op == "/" else getattr(mp, tree.op)(u)
    except ZeroDivisionError:
        return mp.nan
    return result if isinstance(result, mp.mpf) and mp.isfinite(result) else mp.nan


def toml(claim, **box):
    """The text of a file with one claim."""
    ranges = "".join(f"{x} = {json.dumps([str(end) for end in box[x]])}\n" for x in box)
    return f'format = 1\nkind = "inequality"\nclaims = [{json.dumps(claim)}]\n[on]\n{ranges}'
