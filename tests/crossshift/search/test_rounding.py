import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from certkit import check
from certkit.crossshift.certificate import Certificate
from certkit.crossshift.search.estimate import least_value
from certkit.crossshift.search.program import Shape, solve
from certkit.crossshift.search.rounding import Rounding
from certkit.exact import Rational


def hundredths(least, most):
    return st.integers(least, most).map(lambda n: Rational(n, 100))


@given(
    rho=hundredths(120, 400),
    gamma=hundredths(30, 150),
    alpha=hundredths(110, 300),
    per_unit=st.integers(1, 5),
    first=st.integers(-10, 2),
    heights=st.lists(hundredths(0, 40), max_size=10),
    inner=st.lists(hundredths(-5, 5), max_size=5),
)
def test_the_estimate_is_the_least_value_that_the_checker_finds(
    rho, gamma, alpha, per_unit, first, heights, inner
):
    e, t = (Rational(0), *inner, Rational(0)), Rational(10)
    certificate = Certificate(rho, gamma, alpha, t, per_unit, first, tuple(heights), e)
    margin = check(certificate.to_document()).obligation("pointwise").details["min_margin"]
    shape = Shape(float(rho), float(gamma), per_unit, len(e) - 1)
    floats = (np.array(each, dtype=float) for each in (heights, e))
    estimate = least_value(shape, float(alpha), first, *floats)
    assert estimate - 10 == pytest.approx(float(margin[1]), abs=1e-8)


@pytest.mark.parametrize("noise", [0, 1e-7, 1e-4])
def test_an_inexact_solution_is_repaired_at_little_cost(noise):
    solution, random = solve(Shape(2.4, 0.875, 20, 24)), np.random.default_rng(0)
    heights = solution.heights + random.normal(0, noise, len(solution.heights))
    lifted = solution.lifted + np.pad(random.normal(0, noise, 23), 1)
    noisy = solution._replace(heights=heights, lifted=lifted)
    rounding = Rounding(noisy, Rational(12, 5), Rational(7, 8))
    alpha = rounding.least_alpha()
    assert alpha < solution.alpha + 2e-6 + 30 * noise
    assert check(rounding.certificate(alpha).to_document())
    assert rounding.certificate(alpha - Rational(1, 10**6)) is None


def test_room_to_spare_buys_short_numbers():
    rounding = Rounding(solve(Shape(2.4, 0.875, 20, 24)), Rational(12, 5), Rational(7, 8))
    certificate = rounding.certificate(Rational(135, 100))
    numbers = [certificate.t, *certificate.heights, *certificate.correction]
    assert all((1000 * each).denominator == 1 for each in numbers)
    assert check(certificate.to_document())
