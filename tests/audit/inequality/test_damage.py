"""Forged proofs and witnesses, changed logs, and logs from unsound backends are rejected."""

from fractions import Fraction

import pytest

from certkit.audit import audit
from certkit_backends.mpfr import MpfrBackend
from tests.audit.inequality.expressions import toml
from tests.audit.logs import certificate_step, changed, where

RANGE, EXACT, PARTS = ({"rule": rule} for rule in ("range", "exact", "parts"))
MEAN, SQUARES = {"rule": "mean-value"}, {"rule": "squares"}
UNIT = {"x": [0, 1]}
BOTH = {"x": [-1, 1]}


def split(at):
    return {"rule": "split", "variable": "x", "at": at}


def monotone(end):
    return {"rule": "monotone", "variable": "x", "end": end}


def rewrite(text):
    return {"rule": "rewrite", "as": text}


def nonzero(sign):
    return {"rule": "nonzero", "sign": sign}


def taylor(order):
    return {"rule": "taylor", "variable": "x", "order": order, "flat": []}


def touch(order, end="lower", root=1):
    return taylor(order) | {"rule": "touch", "end": end, "root": root}


def false(x):
    return {"step": "witness", "reason": "false", "point": {"x": x}}


def undefined(operation, x):
    return false(x) | {"reason": "undefined", "operation": operation}


def pole(operation, positive, negative):
    points = {"positive": {"x": positive}, "negative": {"x": negative}}
    return {"step": "witness", "reason": "pole", "operation": operation, **points}


def forged(claim, box, steps):
    verdict = "refuted" if steps and "reason" in steps[0] else "verified"
    return [
        {"step": "header", "format": 1, "kind": "inequality"},
        certificate_step(toml(claim, **box)),
        {"step": "obligation", "name": "claim 1", "verdict": verdict, "precision": 53},
        *({"step": "goal"} | step for step in steps),
        {"step": "end", "verdict": verdict},
    ]


# The steps are right for the first claim, and would give the second a wrong verdict.
@pytest.mark.parametrize(
    ("true", "untrue", "box", "steps"),
    [
        ("x >= 0", "x > 0", UNIT, [RANGE]),
        ("exp(-10^6*x) > 0", "exp(-10^6*x) > x/10^99", UNIT, [RANGE]),
        ("x^2 >= 0", "x^3 >= 0", BOTH, [RANGE]),
        ("x >= 0", "x + 0*log(x) >= 0", UNIT, [RANGE]),
        ("0*log(x + 1) >= 0", "0*log(x) >= 0", UNIT, [RANGE, RANGE]),
        ("sqrt(x + 1) >= 0", "sqrt(x) >= 0", BOTH, [RANGE, RANGE]),
        ("x^0.5 >= 0", "x^-0.5 >= 0", UNIT, [RANGE, RANGE]),
        ("x^(x + 1) >= 0", "x^(x - 1) >= 0", UNIT, [RANGE] * 3),
        ("0/(x - 2) >= 0", "0/(x - 1) >= 0", UNIT, [nonzero(-1), RANGE, RANGE]),
        ("0*tan(x) >= 0", "0*tan(2*x) >= 0", UNIT, [nonzero(1), RANGE, RANGE]),
        ("(x + 2)^-2 > 0", "x^-2 > 0", BOTH, [nonzero(1), RANGE, RANGE]),
        ("x + 1 >= 1 + x", "x + 1 > 1 + x", UNIT, [EXACT]),
        ("sqrt(2)^2 >= 2", "sqrt(2)^2 >= 2 + 1e-999", {}, [RANGE, EXACT]),
        ("x - x^2 > -0.26", "x - x^2 > 0", UNIT, [MEAN]),
        ("exp(x) - x >= 1", "exp(x) - 1.1*x >= 1", UNIT, [monotone("lower"), RANGE]),
        ("1 - x >= 0", "x > 0", UNIT, [monotone("upper"), RANGE]),
        ("x^2 - 2*x >= -1", "x^2 - 2.1*x >= -1", UNIT, [rewrite("(x - 1)^2"), RANGE]),
        ("x*x >= 0", "x*abs(x) >= 0", BOTH, [rewrite("x^2"), RANGE]),
        ("2*x >= 0", "2*x > 0", UNIT, [rewrite("x + x"), PARTS, RANGE, RANGE]),
        ("1 >= x", "0.9 >= x", UNIT, [SQUARES, RANGE, RANGE]),
        ("2 >= x", "-2 >= x", UNIT, [SQUARES, RANGE, RANGE]),
        ("exp(x) - x > 0", "exp(x) - x > 1", BOTH, [split("0"), RANGE, taylor(8)]),
        ("exp(x) >= 1 + x", "exp(x) > 1 + x", UNIT, [touch(2)]),
        ("sin(x) <= x", "sin(x) <= x - x^2/10^99", UNIT, [touch(3)]),
        ("sin(x) >= x", "sin(x) <= x", {"x": [-1, 0]}, [touch(3, "upper")]),
        ("sqrt(x) >= x", "sqrt(x) >= 1.01*x", UNIT, [RANGE, touch(2, root=2)]),
        ("exp(x) > 1 + x", "exp(x) >= 1 + x", UNIT, [false("0")]),
        ("1/x > 0", "1/(x + 1e-99) > 0", UNIT, [undefined(0, "0")]),
        ("log(x) < 1", "sqrt(x) < 2", UNIT, [undefined(0, "0")]),
        ("x^(x/2) < 9", "x^(x/1) < 9", {"x": [-1, -1]}, [undefined(1, "-1")]),
        ("x^(x - 1) >= 0", "x^(x - 0) >= 0", UNIT, [undefined(1, "0")]),
        ("0*tan(2*x) < 1", "0*tan(x/2) < 1", UNIT, [undefined(1, "pi/4")]),
        ("0/(x - 0.5) < 1", "0/(x + 0.5) < 1", UNIT, [pole(1, "1", "0")]),
    ],
)
def test_steps_that_suit_one_claim_and_not_its_neighbour(desk, true, untrue, box, steps):
    assert desk.audit(forged(true, box, steps)).reason is None
    assert desk.audit(forged(untrue, box, steps)).reason


@pytest.mark.parametrize(
    ("claim", "box", "steps", "reason"),
    [
        ("x > 5", UNIT, [], "incomplete"),
        ("x > 5", {"x": [9, 6]}, [RANGE], "no range"),
        ("1 > 0", {"x": [0, "sqrt(-1e-999)"]}, [RANGE], "not shown to be defined"),
        ("x >= 0", UNIT, [split("1"), RANGE, RANGE], "strictly inside"),
        ("x >= 0", UNIT, [split("1/2 + 0/0"), RANGE, RANGE], "not shown to be defined"),
        ("x >= 0", UNIT, [split("x"), RANGE, RANGE], "unexpected"),
        ("x > 0", BOTH, [split("1/2"), RANGE], "does not show"),
        ("x >= 0", UNIT, [monotone("lower")] * 2 + [RANGE], "fixed already"),
        ("1 > 0", UNIT, [rewrite("x/x"), nonzero(1), RANGE, EXACT], "does not show"),
        ("1 > 0", UNIT, [rewrite("1")] * 10_000, "too often"),
        ("1/x > -9", BOTH, [RANGE, RANGE], "nonzero"),
        ("1/x > 0", {"x": [1, 2]}, [nonzero(0)], "1 or -1"),
        ("x*x > 0", UNIT, [rewrite("x*x"), SQUARES], "does not apply"),
        ("1/x > 0", UNIT, [undefined(0, "0") | {"reason": "?"}], "unknown reason"),
        ("x < 0", UNIT, [nonzero(-1), RANGE], "nonzero"),
        ("1 - x > 0", UNIT, [PARTS, RANGE, RANGE], "does not apply"),
        ("x*1 > 0", UNIT, [rewrite("1*x"), PARTS, RANGE, RANGE], "does not show"),
        ("x + y > 0.1", UNIT | {"y": [0, 1]}, [taylor(2)], "does not show"),
        ("atan(sin(x + 1)) > 9", UNIT, [touch(64)], "false on the whole"),
        ("x >= 0", UNIT, [taylor(10**6)], "order"),
        ("x >= 0", UNIT, [taylor(2) | {"flat": [-1]}], "flat"),
        ("x >= 0", UNIT, [rewrite("(x + e + pi + 1)^10^15"), RANGE], "not shown to equal"),
        ("x >= 0", UNIT, [rewrite("9^9^9^9"), RANGE], "not shown to equal"),
        ("x >= 0", UNIT, [false("-1e-999")], "inside the range"),
        ("x >= 0", UNIT, [false("0") | {"point": {}}], "each variable"),
        ("x >= 0", UNIT, [undefined(0, "0")], "undefined here"),
        ("x >= 0", UNIT, [pole(0, "1", "0")], "no divisor"),
        ("0/(1/x) < 1", BOTH, [pole(1, "1", "-1")], "incomplete"),  # d is not continuous
    ],
)
def test_forgeries(desk, claim, box, steps, reason):
    assert reason in desk.audit(forged(claim, box, steps)).reason


@pytest.fixture(params=["log(1+x) >= 2*x/(2+x)", "sqrt(x) + 1 > abs(sin(x))/(1 + x)"])
def steps(request, desk):
    steps = desk.steps(toml(request.param, x=[0, 10]))
    assert audit(desk.log)
    return steps


def test_any_step_removed_or_added(desk, steps):
    for i in range(len(steps)):
        assert desk.audit(steps[:i] + steps[i + 1 :]).reason
    for i in range(len(steps) - 1):
        assert desk.audit(steps[: i + 1] + steps[i:]).reason


def test_any_key_of_another_type(desk, steps):
    for i in {steps[i]["rule"]: i for i in where(steps, step="goal")}.values():
        for key in steps[i]:
            for value in (True, None, {}, [[]], "?", 10**30):
                assert desk.audit(changed(steps, i, **{key: value})).line == i + 1


def test_the_claim_changed_with_the_hash_to_match(desk):
    steps = desk.steps(text := toml("log(1+x) >= 2*x/(2+x)", x=[0, 10]))
    for old, new in [(">=", ">"), (">=", "<="), ("(2+x)", "(2-1e-60+x)"), ('"0"', '"-1e-60"')]:
        assert desk.audit([steps[0], certificate_step(text.replace(old, new)), *steps[2:]]).reason


def test_a_claim_left_out_or_a_name_that_forges_a_verdict(desk):
    text = toml("1 > 0").replace('"1 > 0"', '"1 > 0", {name = "b", claim = "0 > 1"}')
    steps = desk.steps(text)
    assert desk.audit([*steps[:4], steps[-1] | {"verdict": "verified"}]).line == 5
    steps[1] = certificate_step(text.replace('"b"', '"b\\nVERIFIED."'))
    outcome = desk.audit(changed(steps, 4, name="b\nVERIFIED."))
    assert outcome.verdict == "refuted"
    assert "\nVERIFIED" not in str(outcome)


@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos", "atan"])
@pytest.mark.parametrize(("relation", "lie"), [(">", "verified"), ("<", "refuted")])
def test_the_wrong_verdict_of_an_unsound_backend(desk, name, relation, lie):
    def skewed(self, x):
        factor = self.interval(1 + Fraction(1, 10**12))._raw
        return self.mul(getattr(MpfrBackend, name)(self, x), factor)

    backend = type("Skewed", (MpfrBackend,), {name: skewed})
    _, truth = getattr(MpfrBackend(200).interval(Fraction(11, 10)), name)().bounds
    text = toml(f"{name}(x) {relation} {truth} + 1e-20", x=["1.1", "1.1"])
    assert desk.check(text, backend=backend).verdict == lie
    assert audit(desk.log).reason
