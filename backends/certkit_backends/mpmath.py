"""Intervals from `mpmath.iv`, guarded, because it is not rigorous as shipped.

Its transcendental functions can miss the true value (mpmath issue 1181). They run here with 32
guard bits and are then widened by a relative 2^-(p+16). That this suffices is evidence from
testing, not a proof. Operands longer than the precision can give wholly wrong results, so every
value is rounded outward to the precision before mpmath sees it.
"""

import os
from importlib import import_module
from typing import Any, TypeAlias

from certkit import __version__
from certkit.backend import Backend
from certkit.errors import BackendFault
from certkit.exact import Rational

Iv: TypeAlias = Any  # an interval of this backend's private context

_GUARD_BITS = 32
_TRUSTED_BITS = 16


def _import_mpmath() -> Any:
    """mpmath on Python's own integers, independent of gmpy2, unless it was imported before."""
    if "MPMATH_NOGMPY" in os.environ:
        return import_module("mpmath")
    os.environ["MPMATH_NOGMPY"] = "1"
    try:
        return import_module("mpmath")
    finally:
        del os.environ["MPMATH_NOGMPY"]


_mpmath = _import_mpmath()
_libmp = _mpmath.libmp
_libmpi = import_module("mpmath.libmp.libmpi")


class MpmathBackend(Backend[Iv]):
    """The library of the paper's own script."""

    name = "mpmath"
    version = __version__

    def __init__(self, precision: int) -> None:
        super().__init__(precision)
        self._iv = type(_mpmath.iv)()  # `mpmath.iv` itself belongs to the calling program
        self._iv.prec = precision
        unit = 1 << (precision + _TRUSTED_BITS)
        self._widening = tuple(
            _libmp.from_man_exp(unit + side, -precision - _TRUSTED_BITS) for side in (-1, 1)
        )

    def library(self) -> str:
        return f"mpmath {_mpmath.__version__}, {_libmp.BACKEND} integers"

    def enclose(self, lower: Rational, upper: Rational) -> Iv:
        ends = (
            _libmp.from_rational(int(end.numerator), int(end.denominator), self.precision, side)
            for end, side in ((lower, "f"), (upper, "c"))  # floor and ceiling
        )
        return self._iv.make_mpf(tuple(ends))

    def bounds(self, x: Iv) -> tuple[Rational, Rational]:
        return self._end(x._mpi_[0], upper=False), self._end(x._mpi_[1], upper=True)

    def _end(self, value: tuple[int, int, int, int], *, upper: bool) -> Rational:
        negative, mantissa, exponent, _ = value
        if not mantissa and exponent:  # how mpmath marks an infinity or a nan
            raise BackendFault("mpmath: a result is not finite")
        return self.endpoint(int(-mantissa if negative else mantissa), int(exponent), upper=upper)

    def add(self, x: Iv, y: Iv) -> Iv:
        return x + y

    def sub(self, x: Iv, y: Iv) -> Iv:
        return x - y

    def mul(self, x: Iv, y: Iv) -> Iv:
        return x * y

    def div(self, x: Iv, y: Iv) -> Iv:
        return x / y

    def sqrt(self, x: Iv) -> Iv:
        return self._iv.sqrt(x)  # an integer square root, which rounds correctly

    def _guarded(self, function: Any, *operands: Iv) -> Iv:
        ends = function(*(x._mpi_ for x in operands), self.precision + _GUARD_BITS)
        # mpi_mul forms exact products and rounds them outward, so long operands are safe in it.
        return self._iv.make_mpf(_libmpi.mpi_mul(ends, self._widening, self.precision))

    def _one_at_zero(self, function: Any, x: Iv) -> Iv:
        """exp or cos, whose exact value at 0 is not to be widened."""
        if x._mpi_ == (_libmp.fzero, _libmp.fzero):
            return self._iv.mpf(1)
        return self._guarded(function, x)

    def enclose_pi(self) -> Iv:
        return self._guarded(_libmpi.mpi_pi)

    def exp(self, x: Iv) -> Iv:
        return self._one_at_zero(_libmpi.mpi_exp, x)

    def log(self, x: Iv) -> Iv:
        return self._guarded(_libmpi.mpi_log, x)

    def atan(self, x: Iv) -> Iv:
        return self._guarded(_libmpi.mpi_atan, x)

    def sin(self, x: Iv) -> Iv:
        return self._guarded(_libmpi.mpi_sin, x)

    def cos(self, x: Iv) -> Iv:
        return self._one_at_zero(_libmpi.mpi_cos, x)
