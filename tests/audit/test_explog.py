from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certkit.audit import explog
from certkit.audit.reader import Rejected

mp = mpmath.mp.clone()
mp.prec = 2500

rhos = st.one_of(
    st.fractions(Fraction(1001, 1000), 50, max_denominator=10**9),
    st.integers(1, 400).map(lambda k: 1 + Fraction(1, 2**k)),
    st.builds(lambda k, d: 2**k + Fraction(d, 10**30), st.integers(1, 300), st.integers(-1, 1)),
)
places = st.one_of(
    st.fractions(-100, 100, max_denominator=10**6).filter(bool),
    st.integers(1, 300).map(lambda k: Fraction(-1, 2) ** k),
)
precisions = st.sampled_from([1, 8, 64, 192, 600])


def real(x):
    return mp.mpf(x.numerator) / x.denominator


@settings(max_examples=60)
@given(rhos, precisions)
def test_log_encloses_and_is_tight_however_near_one(rho, bits):
    low, high = explog.log(rho, bits)
    assert real(low) < mp.log(real(rho)) < real(high)
    assert high - low < low / 2**bits


@settings(max_examples=60)
@given(rhos, places, precisions)
def test_power_encloses_and_is_tight_however_near_one(rho, u, bits):
    low, high = explog.power(rho, u, bits)
    assert real(low) < mp.power(real(rho), real(u)) < real(high)
    assert high - low < min(low, abs(low - 1)) * 2**16 / 2**bits


@given(st.fractions(Fraction(1, 10**6), 500), precisions)
def test_exp_of_an_exact_argument(x, bits):
    low, high = explog.exp(x, x, bits)
    assert real(low) < mp.exp(real(x)) < real(high)


@given(rhos, st.integers(-20, 20), st.integers(1, 7), precisions)
def test_power_against_integers_alone(rho, p, q, bits):
    low, high = explog.power(rho, Fraction(p, q), bits)
    assert low**q <= rho**p <= high**q


def test_the_zeroth_power_is_exact():
    assert explog.power(Fraction(53, 25), Fraction(0), 64) == (1, 1)


def test_powers_reach_as_far_as_the_checker_and_not_much_further():
    low, high = explog.power(Fraction(2), Fraction(-65536), 64)
    assert low < Fraction(1, 2**65536) < high
    with pytest.raises(Rejected, match="beyond the limit"):
        explog.power(Fraction(2), Fraction(10**9), 64)
