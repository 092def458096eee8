"""Enclosures of ln ρ and ρᵘ, from integer arithmetic.

At the scale 2ʷ the integer n stands for n/2ʷ, and 2⁻ʷ is called a unit.
"""

from fractions import Fraction
from functools import lru_cache

from .reader import require


def _log_near_one(p: int, q: int, w: int) -> tuple[int, int]:
    """Bounds of ln(p/q) at the scale 2ʷ, for 1 ≤ p/q ≤ 2.

    ln(p/q) = 2 Σ zʲ/j over odd j, with z = (p − q)/(p + q) ≤ 1/3. Every division rounds down, so
    the sum is a lower bound. `power` falls short of zʲ by e units, where e < 1 at first and then
    e < e/9 + 1, so e < 9/8. Each term thus loses under 9/8 + 1 < 3 units. Once `power` is 0,
    zʲ < 9/8 units, and all the remaining terms add up to under (9/8)² < 2.
    """
    top, bottom = (p - q) ** 2, (p + q) ** 2
    power, total, terms = ((p - q) << w) // (p + q), 0, 0
    while power:
        total += power // (2 * terms + 1)
        power = power * top // bottom
        terms += 1
    return 2 * total, 2 * (total + 3 * terms + 2)


@lru_cache(maxsize=64)
def log(x: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """Bounds of ln x for x > 1, which agree to about `bits` bits, however near x is to 1."""
    k = int(x).bit_length() - 1  # 1 ≤ x/2ᵏ < 2
    w = bits + 16 + int(1 / (x - 1)).bit_length()
    low, high = _log_near_one(x.numerator, x.denominator << k, w)
    two = _log_near_one(2, 1, w) if k else (0, 0)
    return Fraction(low + k * two[0], 1 << w), Fraction(high + k * two[1], 1 << w)


def exp(low: Fraction, high: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """A lower bound of exp(low) and an upper bound of exp(high), for 0 < low ≤ high.

    eˣ is eʸ squared h times, where y = x/2ʰ < 1/2. The series of eʸ is summed with each term
    rounded down. A term then falls short by e < e/2 + 1 units, so by under 2. Once one is 0 its
    true value is under 2, and as each later one is at most half the last, they add up to under 4.
    """
    halvings = int(high).bit_length() + 4 + bits // 128
    w = bits + 16 + halvings + int(1 / high).bit_length()  # so that eˣ − 1 has `bits` bits too
    ends = []
    for x, up in ((low, 0), (high, 1)):
        y = (x.numerator << w - halvings) // x.denominator + up  # rounded outward
        term, total, n = 1 << w, 0, 0
        while term:
            total, n = total + term, n + 1
            term = (term * y >> w) // n
        total += up * (2 * n + 4)
        shift = -w  # the bound is total · 2^shift; each square is cut outward to w bits
        for _ in range(halvings):
            cut = 2 * total.bit_length() - w
            total, shift = (total * total >> cut) + up, 2 * shift + cut
        ends.append(Fraction(total << max(shift, 0), 1 << max(-shift, 0)))
    return ends[0], ends[1]


@lru_cache(maxsize=64)
def power(rho: Fraction, u: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """Bounds of ρᵘ for ρ > 1. Both are positive, and ρ⁰ is exactly 1."""
    if u == 0:
        return Fraction(1), Fraction(1)
    low, high = (abs(u) * end for end in log(rho, bits + 16))
    require(high <= 2**16, "ρᵘ is beyond the limit of exp(±65536)")
    low, high = exp(low, high, bits)
    return (low, high) if u > 0 else (1 / high, 1 / low)
