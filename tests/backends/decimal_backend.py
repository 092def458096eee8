"""A stranger's backend on the standard library alone, using only certkit's public names.

`decimal` has no trigonometry, so those enclosures are constant: sound, but uselessly wide.
"""

import decimal
from fractions import Fraction

from certkit import Backend


class DecimalBackend(Backend):
    name = "stranger"
    version = "7.0"

    def __init__(self, precision):
        super().__init__(precision)
        self.down = decimal.Context(precision // 3 + 2, decimal.ROUND_FLOOR)
        self.up = decimal.Context(precision // 3 + 2, decimal.ROUND_CEILING)

    def library(self):
        return f"libmpdec {decimal.__libmpdec_version__}"

    def enclose(self, lower, upper):
        return (
            self.down.divide(int(lower.numerator), int(lower.denominator)),
            self.up.divide(int(upper.numerator), int(upper.denominator)),
        )

    def bounds(self, x):
        return Fraction(x[0]), Fraction(x[1])

    def corners(self, operation, x, y):
        down, up = getattr(self.down, operation), getattr(self.up, operation)
        return min(down(a, b) for a in x for b in y), max(up(a, b) for a in x for b in y)

    def add(self, x, y):
        return self.corners("add", x, y)

    def sub(self, x, y):
        return self.corners("subtract", x, y)

    def mul(self, x, y):
        return self.corners("multiply", x, y)

    def div(self, x, y):
        return self.corners("divide", x, y)

    def increasing(self, function, x):  # these round to nearest in any context
        return self.down.next_minus(function(x[0])), self.up.next_plus(function(x[1]))

    def sqrt(self, x):
        return self.increasing(self.up.sqrt, x)

    def exp(self, x):
        return self.increasing(self.up.exp, x)

    def log(self, x):
        return self.increasing(self.up.ln, x)

    def enclose_pi(self):
        return self.enclose(3, 4)

    def atan(self, x):
        return self.enclose(-2, 2)

    def sin(self, x):
        return self.enclose(-1, 1)

    cos = sin
