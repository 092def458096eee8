"""The relaxations that give the first bound and the first schedule."""

import math

import pytest

from certkit.schedule import solve
from certkit.schedule.solver import convex, pricing
from certkit.schedule.solver.clock import Clock
from certkit.schedule.solver.problem import Problem
from certkit.schedule.solver.prover import Prover
from tests.schedule.instances import NUMBERS, draw, heavy_tailed, optimum

FOREVER = Clock(math.inf)


def test_the_checker_grants_the_sharp_bound_which_is_well_above_the_quadratic(monkeypatch):
    problem = Problem(heavy_tailed(2, 20, 300))
    sharp, prover = convex.relax(problem, FOREVER), Prover(problem, math.inf)
    leaf = prover.shares(convex.leaf_shares(problem, sharp))
    proved = prover.prove(leaf, problem.allowed, FOREVER)
    assert proved == pytest.approx(sharp.bound * 2.0**problem.shift, rel=1e-3)
    monkeypatch.setattr(convex, "_WORTHWHILE", math.inf)
    assert sharp.bound > 1.02 * convex.relax(problem, FOREVER).bound


def test_long_jobs_leave_a_small_gap_even_without_the_lp(monkeypatch):
    monkeypatch.setattr(pricing, "_MOST_STATES", 0)
    assert solve(heavy_tailed(2, 20, 300), time_limit=math.inf).gap < 0.01


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("numbers", NUMBERS)
@pytest.mark.parametrize("seed", range(3))
def test_the_sharp_relaxation_copes_with_any_numbers(monkeypatch, seed, numbers):
    monkeypatch.setattr(convex, "_FEW_PAIRS", 0)
    monkeypatch.setattr(convex, "_WORTHWHILE", 0)
    instance = draw(seed, 3, 6, numbers, forbidden=0.4)
    schedule = solve(instance, time_limit=math.inf)
    assert schedule.lower_bound == schedule.cost == optimum(instance)
