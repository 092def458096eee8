"""Logs that are changed with care, and logs from an unsound backend, are rejected."""

from fractions import Fraction

import pytest

from certkit.audit import audit
from certkit_backends.mpfr import MpfrBackend
from tests.audit.logs import Desk, certificate_step, changed, toml, where

PLAIN = {"t": "-0.52", "first": -3, "N": 2, "heights": ["0.06", "0.1", "0.1", "0.03"]}
CORRECTED = PLAIN | {"values": [0, "-0.01", "-0.01", 0]}
WIDE = {"t": "-0.1", "alpha": "2.5", "first": -5, "heights": ["0.05", "0.1"]}  # fewer cells than N
CASES = {
    "plain": (PLAIN, {}),
    "corrected": (CORRECTED, {}),
    "bisect": (PLAIN, {"method": "bisect"}),
    "wide": (WIDE, {}),
}


@pytest.fixture(scope="module", params=CASES)
def steps(request, tmp_path_factory):
    keys, options = CASES[request.param]
    desk = Desk(tmp_path_factory.mktemp("log"))
    steps = desk.steps(toml(**keys), **options)
    assert desk.audit(steps)
    return steps


def rejected(outcome, line, reason=""):
    assert not outcome
    assert outcome.verdict == "undecided"
    assert outcome.line == line, str(outcome)
    assert reason in outcome.reason


def test_any_step_removed(desk, steps):
    for i in range(len(steps)):
        rejected(desk.audit(steps[:i] + steps[i + 1 :]), i + 1)


def test_any_step_repeated(desk, steps):
    for i in range(len(steps) - 1):
        rejected(desk.audit(steps[: i + 1] + steps[i:]), i + 2)


def test_any_two_neighbours_swapped(desk, steps):
    for i in range(len(steps) - 1):
        rejected(desk.audit([*steps[:i], steps[i + 1], steps[i], *steps[i + 2 :]]), i + 1)


def test_any_key_removed_added_or_of_another_type(desk, steps):
    for i in {step["step"]: i for i, step in enumerate(steps[1:], 1)}.values():
        rejected(desk.audit(changed(steps, i, extra=1)), i + 1)
        for key in steps[i].keys() - {"lines"}:
            without = {k: v for k, v in steps[i].items() if k != key}
            if key != "step" and i < len(steps) - 1:
                rejected(desk.audit([*steps[:i], without, *steps[i + 1 :]]), i + 1)
            for value in (True, [], {}, "x", 10**30):
                rejected(desk.audit(changed(steps, i, **{key: value})), i + 1)


def test_any_bound_overstated_in_its_last_digit(desk, steps):
    for i in where(steps, step="cell") + where(steps, step="piece"):
        bound = Fraction(steps[i]["bound"])
        more = bound * Fraction("1.00002") + Fraction("1e-30")
        rejected(desk.audit(changed(steps, i, bound=more)), i + 1, "overstated")
        rejected(desk.audit(changed(steps, i, bound="-1e-99")), i + 1, "negative")
        assert desk.audit(changed(steps, i, bound=bound / 2))


def test_any_gap_however_thin(desk, steps):
    for i in where(steps, step="piece")[1:]:
        start = Fraction(steps[i]["from"]) + Fraction("1e-80")
        rejected(desk.audit(changed(steps, i, **{"from": start})), i + 1, "gap")


def test_a_tail_cut_short(desk, steps):
    first, *_, last = where(steps, step="piece")
    rejected(desk.audit(changed(steps, first, **{"from": "-1000"})), first + 1, "gap")
    rejected(desk.audit(changed(steps, last, to="1000")), last + 2, "expected the step 'piece'")


def test_no_piece_may_hide_a_grid_point(desk):
    steps = desk.steps(toml(**WIDE))
    hidden = set()
    for i in where(steps, step="piece")[:-1]:
        merged = steps[i] | {"to": steps[i + 1]["to"], "rule": "range", "bound": "0"}
        if "grid point" in (desk.audit([*steps[:i], merged, *steps[i + 2 :]]).reason or ""):
            hidden.add(Fraction(steps[i]["to"]) * 4)
    assert hidden == {-5, -4, -3, -1, 0, 1}


def test_a_piece_may_not_run_backwards(desk, steps):
    i = where(steps, step="piece")[2]
    rejected(desk.audit(changed(steps, i, to=steps[i - 1]["from"])), i + 1, "reversed")


def test_rules_are_refused_where_they_do_not_apply(desk):
    steps = desk.steps(toml(**CORRECTED))
    pieces = where(steps, step="piece")
    for i in pieces:
        outcome = desk.audit(changed(steps, i, rule="drop-h", bound="0"))
        rejected(outcome, i + 1, "does not apply")
    across = [i for i in pieces[1:-1] if steps[i]["rule"] == "range"]
    assert across
    for i in [pieces[0], *across, pieces[-1]]:
        outcome = desk.audit(changed(steps, i, rule="parabola", bound="0"))
        rejected(outcome, i + 1, "does not apply")


@pytest.mark.parametrize(
    "change",
    [
        {"rho": "2.001"},
        {"rho": "1.999"},
        {"rho": 1},
        {"gamma": "0.8000001"},
        {"gamma": "-0.8"},
        {"alpha": "1.5999999"},
        {"alpha": 1},
        {"t": "-0.5199999"},
        {"N": 3},
        {"first": -2},
        {"heights": ["0.06", "0.1", "0.03", "0.1"]},  # the same Π
        {"heights": ["-0.06", "0.1", "0.1", "0.03"]},
        {"heights": ["0.06", "0.1", "0.1", "0.03", "0"]},
        {"values": [0, "-0.011", "-0.011", 0]},
    ],
    ids=str,
)
def test_a_parameter_changed_with_the_hash_to_match(desk, change):
    steps = desk.steps(toml(**CORRECTED))
    forged = certificate_step(toml(**CORRECTED | change))
    assert desk.audit([steps[0], forged, *steps[2:]]).reason
    rejected(desk.audit(changed(steps, 1, text=forged["text"])), 2, "SHA-256")


@pytest.mark.parametrize(
    ("values", "condition"),
    [
        ([0, 0, "1e-60"], 1),
        (["-1e-60", 0, 0], 1),
        ([0, "1e-60", 0], 2),
        ([0, "-0.02", "-0.05", 0], 2),
        ([0, "-0.01", "0.01", 0], 3),  # only between two vertices
    ],
)
def test_a_false_correction(desk, values, condition):
    good, bad = desk.steps(toml(**CORRECTED)), desk.steps(toml(**CORRECTED | {"values": values}))
    assert desk.audit(bad).obligations[2].witness["condition"] == condition
    i = where(good, step="correction")[0]
    rejected(desk.audit([good[0], bad[1], *good[2:]]), i + 1, f"condition {condition}")
    rejected(desk.audit([bad[0], good[1], *bad[2:]]), i + 1)  # nor is a true one refuted


def test_a_tail_on_which_g_has_no_lower_bound(desk):
    steps = desk.steps(toml(**PLAIN | {"values": ["-1e-60", 0]}))
    assert steps[-2]["step"] == "witness"
    tail = {"step": "piece", "from": "-inf", "to": "-9", "rule": "range", "bound": "0"}
    outcome = desk.audit([*changed(steps, -3, verdict="verified")[:-2], tail])
    rejected(outcome, len(steps) - 1, "no lower bound")


@pytest.mark.parametrize("x", ["-1", "0.1", "1.6", "9"])
def test_a_false_witness_against_the_polygon(desk, x):
    steps = desk.steps(toml(**PLAIN | {"values": [0, "-0.01", "0.01", 0]}))
    (i,) = where(steps, condition=3)
    rejected(desk.audit(changed(steps, i, x=x)), i + 1)


def test_any_verdict_changed(desk, steps):
    for i in [*where(steps, step="obligation"), len(steps) - 1]:
        for verdict in ("refuted", "undecided"):
            assert desk.audit(changed(steps, i, verdict=verdict)).reason


@pytest.mark.parametrize("change", [{"t": "-0.6"}, {"t": "0"}, {"heights": ["0.07"]}], ids=str)
def test_a_refutation_relabelled_as_a_proof(desk, change):
    steps = desk.steps(toml(**PLAIN | change))
    assert desk.audit(steps).verdict == "refuted"
    rejected(desk.audit(changed(steps, -1, verdict="verified")), len(steps), "closing verdict")
    relabelled = [step | {"verdict": "verified"} if "verdict" in step else step for step in steps]
    assert desk.audit(relabelled).reason


def test_false_witnesses(desk):
    steps = desk.steps(toml(**PLAIN | {"t": "0", "heights": ["0.06", "0.2"]}))
    cap, pointwise = where(steps, step="witness")
    lower, upper = map(Fraction, steps[pointwise]["G"])
    for i, keys in [
        (cap, {"cell": -3, "height": "0.06"}),
        (cap, {"cell": -3}),
        (cap, {"cell": 5, "height": "0"}),
        (pointwise, {"u": "7"}),
        (pointwise, {"G": [str(upper), "-0.01"]}),
        (pointwise, {"G": ["-9", str(lower)]}),
        (pointwise, {"G": ["-9", "0"]}),
        (pointwise, {"G": ["-9"]}),
    ]:
        rejected(desk.audit(changed(steps, i, **keys)), i + 1)


def test_a_wrong_count_of_lines(desk, steps):
    path = desk.write(steps)
    path.write_text(path.read_text().replace(f'"lines": {len(steps)}', '"lines": 7'))
    rejected(audit(path), len(steps), "counts 7")


def skewed(by):
    class Skewed(MpfrBackend):
        def exp(self, x):
            factor = 1 + Fraction(by)
            return self.mul(super().exp(x), self.interval(factor)._raw)

    return Skewed


@pytest.mark.parametrize(
    ("sample", "by", "lie"),
    [
        ("refuted-cap-by-a-hair", "1e-12", "cap"),
        ("refuted-pointwise-plain-thin-margin", "-1e-12", "pointwise"),
        ("verified-plain-thin-margin", "1e-12", "pointwise"),
    ],
)
def test_the_wrong_verdict_of_an_unsound_backend(desk, data, sample, by, lie):
    text = (data / "certificates" / f"{sample}.toml").read_text()
    verdict = desk.check(text, backend=skewed(by)).obligation(lie).verdict
    assert {verdict, sample.split("-")[0]} == {"verified", "refuted"}
    assert audit(desk.log).reason
