"""What an audit concludes, and how that is shown. Nothing here decides a verdict."""

import textwrap
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any


@dataclass(frozen=True)
class Finding:
    """What was re-established about one obligation. It is true only when verified."""

    name: str
    verdict: str
    summary: str
    witness: dict[str, Any] | None = None

    def __bool__(self) -> bool:
        return self.verdict == "verified"


@dataclass(frozen=True)
class Audit:
    """The outcome for one log. It is true only when the log proves its claim.

    `verdict` is "verified", "refuted" (a witness was confirmed) or "undecided". A rejected log is
    undecided, and has a `line` and a `reason`.
    """

    file: str
    verdict: str = "undecided"
    kind: str | None = None
    sha256: str | None = None  # of the certificate in the log
    certificate: str | None = None  # the file that the log was confirmed to be about
    statement: str | None = None  # the claim, whatever the verdict on it
    trusts: str | None = None  # what that statement takes on trust
    obligations: tuple[Finding, ...] = ()
    line: int | None = None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.verdict == "verified"

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        obligations = [
            {key: value for key, value in vars(finding).items() if value is not None}
            for finding in self.obligations
        ]
        return vars(self) | {"obligations": obligations}

    def __str__(self) -> str:
        if self.reason is not None:
            lines = [f"REJECTED. {self.file}: line {self.line}: {self.reason}"]
        else:
            lines = [f"{self.file}: {self.kind}, replayed with integers and fractions"]
            lines.append(f"certificate SHA-256 {self.sha256}")
            if self.certificate is not None:
                lines.append(f"The log is about {self.certificate}.")
            width = max(len(finding.name) for finding in self.obligations)
            rows = (f"  {f.name:<{width}}  {f.verdict:<9}  {f.summary}" for f in self.obligations)
            lines += ["", *rows, ""]
            for paragraph in self._conclusion().split("\n"):
                lines += textwrap.wrap(
                    paragraph, 96, break_long_words=False, break_on_hyphens=False
                )
        return "\n".join(map(printable, lines))

    def _conclusion(self) -> str:
        names = ", ".join(each.name for each in self.obligations if each.verdict == self.verdict)
        names = printable(names)
        if self.verdict == "refuted":
            return f"REFUTED. The witness is confirmed, so the certificate is false: {names}."
        if self.verdict == "undecided":
            return f"UNDECIDED. The log neither proves nor refutes: {names}."
        trusts = f"\nTaken on trust: {self.trusts}." if self.trusts else ""
        return f"VERIFIED. {self.statement}{trusts}"


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that it cannot forge a line of output."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def brief(value: object) -> str:
    """Something found in a log, cut short for a message."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = repr(value[:60] if isinstance(value, str) else value)
    return text if len(text) <= 50 else text[:47] + "..."


def exactly(x: Fraction) -> str:
    """x as a decimal if it has a short one, else as p/q."""
    top, bottom = Decimal(x.numerator), Decimal(x.denominator)  # str(int) has a length limit
    decimal = Context(prec=120).divide(top, bottom)
    if x.denominator == 1 or Fraction(decimal) != x:
        return f"{top}" if x.denominator == 1 else f"{top}/{bottom}"
    return f"{decimal:g}"


def at_least(x: Fraction) -> str:
    """x rounded down to eleven digits."""
    rounded = Context(prec=11, rounding=ROUND_FLOOR).divide(x.numerator, x.denominator)
    return f"{rounded:e}" if rounded.adjusted() < -4 else f"{rounded:g}"
