"""Plain `mpmath.iv`, which is **not sound**. It is here to be caught by `certkit diff`.

It has no entry point, so no check can be asked to use it by name.
"""

from certkit_backends.mpmath import Iv, MpmathBackend


class UnguardedMpmath(MpmathBackend):
    """Operands are rounded outward with care. The functions are the library's own, as shipped."""

    name = "mpmath-unguarded"

    def enclose_pi(self) -> Iv:
        return +self._iv.pi

    def exp(self, x: Iv) -> Iv:
        return self._iv.exp(x)

    def log(self, x: Iv) -> Iv:
        return self._iv.log(x)

    def atan(self, x: Iv) -> Iv:
        return self._iv.atan2(x, 1)

    def sin(self, x: Iv) -> Iv:
        return self._iv.sin(x)

    def cos(self, x: Iv) -> Iv:
        return self._iv.cos(x)
