"""Random cross-shift certificates, placed just either side of their obligations' boundaries."""

import random
from fractions import Fraction
from itertools import pairwise

import mpmath

from tests.audit.logs import toml

mp = mpmath.mp.clone()
mp.dps = 300


def real(x):
    return mp.mpf(x.numerator) / x.denominator


def near(x, places=70):
    return Fraction(int(mp.floor(x * 10**places)), 10**places)


def least_g(rho, gamma, alpha, N, first, heights, values):
    """inf G, from its definition, at the breakpoints and stationary points. None if it is −∞."""
    e = values or [Fraction(0)] * 2
    if e[0] < 0:
        return None
    K, ln = len(e) - 1, mp.log(real(rho))
    g, al, e, psi = real(gamma), real(alpha), list(map(real, e)), list(map(real, heights))

    def W(u):
        cells = ((mp.mpf(first + k) / N, mp.mpf(first + k + 1) / N) for k in range(len(psi)))
        return 2 * sum(
            h * max(0, min(u, b) - max(u - 1, a)) for h, (a, b) in zip(psi, cells, strict=True)
        )

    def edge(r):
        k = min(int(r / g * K), K - 1)
        slope = (e[k + 1] - e[k]) * K / g
        return e[k] - slope * k * g / K, slope

    def G(u):
        r = mp.exp(u * ln)
        E = (r - g) ** 2 if r >= g else edge(r)[0] + edge(r)[1] * r
        return W(u) + al * E / r - (2 - al) * r

    cuts = {mp.mpf(first + k + s) / N for k in range(len(psi) + 1) for s in (0, N)}
    cuts = sorted(cuts | {mp.log(g * k / K) / ln for k in range(1, K + 1) if g})
    cuts = [min(cuts[0], 0) - 2000 / ln, *cuts, max(cuts[-1], 0) + 2000 / ln]
    places = [u + side * mp.mpf(10) ** -150 for u in cuts for side in (-1, 1)]  # E may jump at γ
    for a, b in pairwise(cuts):
        B, r = (W(b) - W(a)) / (b - a) / ln, mp.exp((a + b) / 2 * ln)
        C, D = (2 * al - 2, al * g * g) if r >= g else (al - 2, al * edge(r)[0])
        roots = [D / B] if B and not C else []  # of Cr² + Br − D
        if C and B * B + 4 * C * D >= 0:
            roots = [(s * mp.sqrt(B * B + 4 * C * D) - B) / (2 * C) for s in (1, -1)]
        places += [u for root in roots if root > 0 and a < (u := mp.log(root) / ln) < b]
    return min(map(G, places))


def draw(seed, *, extreme):
    """The text of a certificate, options for the checker, and the margin of `pointwise`."""
    rng = random.Random(seed)

    def pick(usual, *odd):
        return Fraction(rng.choice(odd) if rng.random() < (0.5 if extreme else 0.2) else usual)

    def between(low, high):
        return Fraction(rng.randint(int(low * 1000), int(high * 1000)), 1000)

    tiny = Fraction(1, 10 ** rng.choice([9, 30, 100]))
    far = [1 + tiny, 1 + Fraction(1, 2**100), 1 / tiny] if extreme else []
    rho = pick(between(1.1, 4), 2, 4, "25/9", "9/4", *far)
    gamma = pick(between(0.1, 2), 0, 1, 2, "1/2", *([tiny, 1 / tiny, 1 + tiny] if extreme else []))
    alpha = pick(between(1.05, 2.5), 2, 3, *([1 + tiny, 2 - tiny, 1 / tiny] if extreme else []))
    N = int(pick(rng.randint(1, 6), 1, 2, 10**6 if extreme else 9))
    reach = min(10**8, 16000 * N // (int(rho).bit_length() + 1) - N - 12)
    first = int(pick(rng.randint(-8, 3), 0, *([reach, -reach] if extreme else [-N])))

    heights = []
    for cell in range(first, first + rng.randint(0, 8)):
        tau = mp.power(real(rho), mp.mpf(cell) / N)
        cap = near(1 - mp.sqrt(1 - tau**2)) if cell < 0 else Fraction(1)
        hair = Fraction(rng.choice([-1] * 9 + [1]), 10 ** rng.choice([5, 20, 50]))
        heights.append(pick(cap * between(0, 1), 0, cap, max(cap + hair, -hair)))

    values = None
    if gamma and rng.random() < 0.5:
        K, size = rng.randint(1, 6), gamma**2 * Fraction(rng.choice([1, 10, 300]), 1000)
        values = [size * Fraction(k * (k - K), K * K) for k in range(K + 1)]  # convex
        if rng.random() < 0.4:
            values[rng.randint(0, K)] += size * between(-1, 1)

    method = rng.choice(["second-order"] * 3 + ["bisect"])
    digits = rng.choice([1, 2, 3] if method == "bisect" else [1, 3, 8, 20, 50])
    margin = Fraction(rng.choice([1, 1, -1]), 10**digits)
    least = least_g(rho, gamma, alpha, N, first, heights, values)
    if least is None or abs(least) > 10**220:
        t, margin = Fraction(-1), None
    else:
        t = near(least) - margin
    if rng.random() < 0.05:  # a tie with the limit on the left
        t, margin = alpha * (values[1] * K / gamma if values else 0), None
    options = {
        "backend": rng.choice(["arb", "mpmath", "mpfr"]),
        "method": method,
        "precision": rng.choice([8, 11, 24, 53, 128, 128, 700]),
        "max_pieces": 1500 if extreme else 400,
    }
    return toml(rho, gamma, alpha, t, N, first, heights, values), options, margin
