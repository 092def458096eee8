from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from certkit import InputError
from certkit.exact import decimal, exact, parse_number, round_down, round_up, shortest

numbers = st.builds(
    lambda fraction, power: mpq(fraction) * mpq(10) ** power,
    st.fractions() | st.sampled_from([Fraction(-(10**15 - 1)), Fraction(10**15 - 1), Fraction(1)]),
    st.integers(-60, 60),
)


@settings(max_examples=300)
@given(numbers, st.integers(1, 20))
def test_rounding_is_safe_and_close(value, digits):
    below, above = Fraction(round_down(value, digits)), Fraction(round_up(value, digits))
    assert below <= value <= above
    assert above - below <= abs(value) / 10 ** (digits - 1)
    assert (below > 0, above < 0) == (value > 0, value < 0)


@given(numbers)
def test_exact_printing_reads_back(value):
    assert parse_number(decimal(value)) == parse_number(shortest(value)) == value


@pytest.mark.parametrize(
    ("text", "value"),
    [(".5", "1/2"), ("-.5", "-1/2"), ("5.", 5), ("+1E2", 100), (" −3 / 4 ", "-3/4"), ("010", 10)],
)
def test_spellings(text, value):
    assert parse_number(text) == mpq(value)


@pytest.mark.parametrize("text", ["", ".", "-", "e5", "1e", "1/-2", "0x10", "1_0", "٣", "1" * 2001])
def test_not_numbers(text):
    with pytest.raises(InputError):
        parse_number(text)


@pytest.mark.parametrize("value", [0.5, True, "1", None])
def test_only_exact_types_pass(value):
    with pytest.raises(TypeError):
        exact(value)
