"""Random expressions, and a reference evaluator that shares no code with the prover."""

import ast
import operator
import re
from fractions import Fraction
from itertools import product

import mpmath

mp = mpmath.mp.clone()
mp.dps = 120
NOISE = mp.mpf(10) ** -100

FUNCTIONS = ["sqrt", "exp", "log", "sin", "cos", "tan", "atan", "abs"]
NUMBERS = ["0", "1", "1", "2", "3", "(1/2)", "(1/3)", "0.1", "(-1)", "pi", "e"]
EXPONENTS = ["2", "2", "3", "4", "0", "(-1)", "(-2)", "(1/2)", "(1/3)", "(3/2)", "(-1/2)"]
ENDS = ["-3", "-pi/2", "-1", "-1/3", "0", "0", "1/3", "1/2", "1", "1", "sqrt(2)", "2", "e", "pi"]


class Undefined(Exception):
    pass


def expression(rng, names, depth):
    """Any expression of the language. It is often undefined somewhere."""
    if depth == 0 or rng.random() < 0.1:
        return rng.choice(names if rng.random() < 0.7 else NUMBERS)
    u, v = (expression(rng, names, depth - 1) for _ in range(2))
    return rng.choice(
        [
            *(f"({u} {op} {v})" for op in "++--**/"),
            *(f"{rng.choice(FUNCTIONS)}({u})" for _ in range(5)),
            f"({u})^{rng.choice(EXPONENTS)}",
            f"({u})^2",
            f"{rng.choice(['min', 'max'])}({u}, {v})",
            rng.choice([f"(-{u})", f"({u})^({v})", f"2^({u})"]),
        ]
    )


def total_expression(rng, names, depth):
    """An expression that is defined everywhere, and of moderate size."""
    if depth == 0:
        return rng.choice(names if rng.random() < 0.75 else NUMBERS)
    u, v = (total_expression(rng, names, depth - 1) for _ in range(2))
    return rng.choice(
        [
            *(f"({u} {op} {v})" for op in "++--**"),
            *(f"{name}({u})" for name in ("sin", "cos", "atan", "abs")),
            *(f"{name}({u}, {v})" for name in ("min", "max")),
            *(f"{name}(1/2 + ({u})^2)" for name in ("log", "sqrt")),
            f"({u})/(2 + sin({v}))",
            f"exp(atan({u}))",
            f"tan(sin({u}))",
            f"(2 + cos({u}))^(sin({v}))",
            f"(abs({u}))^{rng.choice(['2', '3', '(1/2)', '(4/3)'])}",
        ]
    )


def box(rng, names):
    return {x: tuple(sorted(rng.choices(ENDS, k=2), key=value)) for x in names}


def _power(u, v):
    if (u == 0 and v < 0) or (u < 0 and abs(v - mp.nint(v)) > NOISE):
        raise Undefined
    if abs(v) > 1e6:
        raise OverflowError
    return u ** (mp.nint(v) if u < 0 else v)


def _guarded(function, allowed):
    def apply(*args):
        if not allowed(args[-1]):
            raise Undefined
        return function(*args)

    return apply


_OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: _guarded(operator.truediv, lambda v: v != 0),
    ast.Pow: _power,
    "sqrt": _guarded(mp.sqrt, lambda u: u >= 0),
    "log": _guarded(mp.log, lambda u: u > 0),
    "tan": _guarded(mp.tan, lambda u: abs(mp.cos(u)) > NOISE),
    "exp": lambda u: _power(mp.e, u),
    "sin": mp.sin,
    "cos": mp.cos,
    "atan": mp.atan,
    "abs": abs,
    "min": min,
    "max": max,
}


def function(text):
    """`text` as a function of a point. What is within rounding error of 0 counts as 0."""
    source = text.replace("^", "**")

    def build(node):
        if isinstance(node, ast.Constant):
            exact = Fraction(ast.get_source_segment(source, node))
            return lambda point: mp.mpf(exact.numerator) / exact.denominator
        if isinstance(node, ast.Name):
            return lambda point: +{"pi": mp.pi, "e": mp.e, **point}[node.id]
        if isinstance(node, ast.UnaryOp):
            apply, args = operator.neg, [node.operand]
        elif isinstance(node, ast.BinOp):
            apply, args = _OPERATIONS[type(node.op)], [node.left, node.right]
        else:
            apply, args = _OPERATIONS[node.func.id], node.args
        parts = list(map(build, args))
        cancels = apply in (operator.add, operator.sub, mp.sin, mp.cos)
        cancels |= apply in (_OPERATIONS["log"], _OPERATIONS["tan"])

        def evaluate(point):
            operands = [part(point) for part in parts]
            result = apply(*operands)
            return mp.zero if cancels and abs(result) < NOISE * abs(operands[0]) else result

        return evaluate

    return build(ast.parse(source, mode="eval").body)


def value(text, point=None):
    return function(text)(point or {})


def grid(on, steps):
    axes = [mp.linspace(value(a), value(b), steps + 1) for a, b in on.values()]
    return [dict(zip(on, point, strict=True)) for point in product(*axes)]


def least_found(text, on):
    """A value that the expression takes, found by sampling and zooming in: about its minimum."""
    f = function(text)
    ends = {x: (value(a), value(b)) for x, (a, b) in on.items()}
    steps = {1: 60, 2: 10}.get(len(on), 4)
    best = min(grid(on, steps), key=f)
    least = f(best)
    for halving in range(36):
        for x, (a, b) in ends.items():
            for side in (-1, 1):
                moved = best | {x: min(b, max(a, best[x] + side * (b - a) / steps / 2**halving))}
                if (found := f(moved)) < least:
                    best, least = moved, found
    return least


def confirm(left, relation, right, on, obligation):
    """Fail unless the reference evaluator agrees with the verdict."""
    margin = function(f"({left}) - ({right})" if ">" in relation else f"({right}) - ({left})")
    strict = "=" not in relation
    if obligation.verdict == "verified":
        for point in grid(on, {1: 24, 2: 6}.get(len(on), 2)):
            assert margin(point) >= 0, point
    elif obligation.verdict == "refuted":
        witness = obligation.witness
        points = [witness[key] for key in ("point", "positive", "negative") if key in witness]
        points = [{x: value(text) for x, text in point.items()} for point in points]
        for point in points:
            assert all(value(a) - NOISE <= point[x] <= value(b) + NOISE for x, (a, b) in on.items())
        if witness["reason"] == "false":
            assert margin(points[0]) <= 0 if strict else margin(points[0]) < NOISE
        elif witness["reason"] == "undefined":
            try:
                margin(points[0])
            except Undefined:
                return
            raise AssertionError(f"defined at {witness}")


def any_claim(rng):
    """Two sides and a box. A third are two expressions that are equal at a simple point."""
    names = rng.choice([["x"], ["x"], ["x"], ["x", "y"], ["x", "y"], ["x", "y", "z"]])
    on, make = box(rng, names), rng.choice([expression, expression, total_expression])
    left, right = make(rng, names, rng.randint(1, 3)), make(rng, names, rng.randint(0, 2))
    if rng.random() < 0.4:
        right = left
        for x, ends in on.items():
            right = _substituted(right, x, f"({rng.choice(ends)})")
        if rng.random() < 0.5:
            right = f"{right} {rng.choice('+-')} (x - ({on['x'][0]}))^{rng.choice(EXPONENTS)}"
    return left, rng.choice(["<=", ">=", "<=", ">=", "<", ">"]), right, on


def tight_claim(rng):
    """A claim that touches equality, or is a near miss of one that does."""
    names = rng.choice([["x"], ["x"], ["x", "y"]])
    on = box(rng, names)
    f, g = (total_expression(rng, names, rng.randint(0, 2)) for _ in range(2))
    if rng.random() < 0.5:
        g = f
        for x in names:
            g = _substituted(g, x, f"({rng.choice(ENDS)})")
    left, right = rng.choice(
        [
            (f"({f})^2 + ({g})^2", f"2*({f})*({g})"),
            (f"abs({f}) + abs({g})", f"abs({f} + {g})"),
            (f"exp({f} - {g})", f"1 + {f} - {g}"),
            (f"abs({f} - {g})", f"abs(sin({f} - {g}))"),
            (f"max({f}, {g})", f"({f} + {g})/2"),
            (f"sqrt(({f})^2 + ({g})^2)", f"abs({g})"),
            (f"sqrt(abs({f} - {g}))", f"atan(abs({f} - {g}))"),
            (f"({f} - {g})^2", f"log(1 + ({f} - {g})^2)"),
        ]
    )
    miss = rng.choice(["", "", "", " + 1e-9", " - 1e-9", " + 1e-9*x", " + 1e-45"])
    return left, rng.choice([">=", ">=", ">=", ">"]), right + miss, on


def near_minimum(rng):
    """An expression, its box, and decimals just below and just above its least value."""
    names = rng.choice([["x"], ["x"], ["x", "y"]])
    text, on = total_expression(rng, names, rng.randint(2, 3)), box(rng, names)
    digits = rng.choice([3, 6, 9])
    nearest = int(mp.nint(least_found(text, on) * 10**digits))
    return text, on, f"{nearest - 1}e-{digits}", f"{nearest + 1}e-{digits}"


def _substituted(text, name, replacement):
    return re.sub(rf"\b{name}\b", replacement, text)
