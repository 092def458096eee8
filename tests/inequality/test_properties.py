"""Random claims, against an independent evaluator and the auditor."""

import random
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certkit.audit import audit
from certkit.inequality import prove
from tests.inequality.random_claims import any_claim, confirm, near_minimum, tight_claim

SEEDS = st.integers(0, 10**9)


@pytest.fixture(scope="module")
def decide(tmp_path_factory):
    log = tmp_path_factory.mktemp("logs") / "log.jsonl"

    def run(rng, left, relation, right, on, max_pieces=300):
        backend, precision = rng.choice(["arb", "mpfr", "mpmath"]), rng.choice([16, 53, 128, 128])
        options = {"backend": backend, "precision": precision, "max_pieces": max_pieces}
        result = prove(f"{left} {relation} {right}", on, max_precision=256, log=log, **options)
        replay = audit(log)
        assert (replay.reason, replay.verdict) == (None, result.verdict)
        with suppress(OverflowError):
            confirm(left, relation, right, on, result.obligations[0])
        return result.verdict

    return run


def around_the_minimum(decide, rng):
    text, on, below, above = near_minimum(rng)
    verdicts = [decide(rng, text, ">=", bound, on, 3000) for bound in (below, above)]
    assert verdicts[1] != "verified"
    return verdicts


def test_bounds_just_below_and_just_above_the_minimum(decide):
    verdicts = [around_the_minimum(decide, random.Random(seed)) for seed in range(25)]
    assert verdicts.count(["verified", "refuted"]) >= 23


@settings(max_examples=150)
@given(SEEDS)
def test_any_claim(decide, seed):
    rng = random.Random(seed)
    decide(rng, *any_claim(rng))


@given(SEEDS)
def test_claims_that_touch_or_just_miss(decide, seed):
    rng = random.Random(seed)
    decide(rng, *tight_claim(rng))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1000))
def test_many_more(decide, seed):
    rng = random.Random(seed)
    decide(rng, *any_claim(rng), 1500)
    decide(rng, *tight_claim(rng), 1500)
    around_the_minimum(decide, rng)
