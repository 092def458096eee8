"""Each backend against the shared state and the known faults of its own library."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import flint
import gmpy2
import mpmath
import pytest
from gmpy2 import mpfr, mpq

from certkit import load_backend
from certkit.errors import BackendFault


def work(backend):
    x = backend.interval(mpq(1, 3))
    y = abs(-x) * mpq(-1, 3) + backend.pi() / 7
    return [z.bounds for z in (x, y, y.exp(), y.log(), y.sqrt(), y.sin(), y.cos(), y.atan())]


def ambient():
    context = gmpy2.get_context()
    return flint.ctx.prec, mpmath.iv.prec, mpmath.mp.prec, context.precision, context.round


def test_precision_leaks_neither_way(backend_name, monkeypatch):
    expected = work(load_backend(backend_name, 100))
    for context in (flint.ctx, mpmath.iv, mpmath.mp):
        monkeypatch.setattr(context, "prec", 11)
    with gmpy2.context(precision=11, round=gmpy2.RoundUp):
        before = ambient()
        assert work(load_backend(backend_name, 100)) == expected
        assert ambient() == before


def test_threads_keep_their_own_precision(backend_name):
    backends = [load_backend(backend_name, bits) for bits in (20, 300)] * 40
    before, interval = ambient(), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(work, backends))
    finally:
        sys.setswitchinterval(interval)
    assert results == [work(backend) for backend in backends]
    assert ambient() == before


@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos", "atan", "sqrt"])
def test_values_next_to_a_representable_number_are_enclosed(backend_name, name):
    backend = load_backend(backend_name, 53)
    for k in range(1, 130):
        for x in (mpq(1, 2**k), 1 + mpq(1, 2**k), 1 - mpq(1, 2**k), mpq(1, 4) + mpq(1, 2**k)):
            with gmpy2.context(precision=900):
                truth = mpq(getattr(gmpy2, name)(mpfr(x)))
            assert truth in getattr(backend.interval(x), name)()


@pytest.mark.parametrize("name", ["sin", "cos"])
def test_the_waves_of_a_backend_hold_for_any_argument(backend_name, name):
    backend = load_backend(backend_name, 20)
    for start, width in product(range(-4, 4), (1, 2, 3, 4)):
        lower, upper = backend.bounds(getattr(backend, name)(backend.enclose(start, start + width)))
        for k in range(9):
            assert lower <= mpq(getattr(gmpy2, name)(start + width * k / 8)) <= upper


@pytest.mark.parametrize("side", [0, 1])
def test_a_result_that_is_not_finite_is_a_fault(side):
    def pair(good, bad):
        return (bad, good) if side else (good, bad)

    raw = {
        "arb": pair(flint.arb(1), flint.arb("nan")),
        "mpfr": pair(mpfr(1), mpfr("nan")),
        "mpmath": mpmath.iv.mpf(["-inf", 1] if side else [1, "inf"]),
    }
    for name, value in raw.items():
        with pytest.raises(BackendFault):
            load_backend(name).bounds(value)


def test_a_gmpy2_that_ignores_the_rounding_direction_is_refused(monkeypatch):
    monkeypatch.setattr(gmpy2, "RoundUp", gmpy2.RoundDown)
    with pytest.raises(BackendFault, match="does not round"):
        load_backend("mpfr")


@pytest.mark.parametrize(("first", "integers"), [("os", "python"), ("os, mpmath", "gmpy")])
def test_mpmath_records_whose_integers_it_uses(first, integers):
    program = (
        f"import {first}, certkit; print(certkit.load_backend('mpmath').library());"
        "print('MPMATH_NOGMPY' in os.environ)"
    )
    env = {key: value for key, value in os.environ.items() if key != "MPMATH_NOGMPY"}
    output = subprocess.check_output([sys.executable, "-c", program], text=True, env=env)
    assert output.endswith(f"{integers} integers\nFalse\n")
