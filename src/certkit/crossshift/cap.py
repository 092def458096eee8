"""The cap 0 ≤ ψ(s) ≤ b(ρˢ), under which the affine bound for one class (Lemma 3.2) applies."""

from typing import Any

from certkit.backend import Backend
from certkit.crossshift.certificate import Certificate
from certkit.crossshift.powers import Powers
from certkit.errors import Undecided
from certkit.exact import Rational, round_down, round_out, round_up, shortest
from certkit.options import Options
from certkit.verdict import Json, Obligation, Verdict


def cap_bounds(cell: int, powers: Powers, backend: Backend[Any]) -> tuple[Rational, Rational]:
    """Bounds of b(τ) at the left end of a cell, τ = ρ^(cell/N).

    b is increasing, so that is its least value on the cell.
    """
    if cell >= 0:
        return Rational(1), Rational(1)
    low, high = powers.on_grid(2 * cell)  # τ², which is below 1
    least_root, most_root = backend.interval(max(1 - high, 0), 1 - low).sqrt().bounds
    # 1 − √(1 − τ²), in a form that does not cancel when τ is small.
    return low / (1 + most_root), high / (1 + least_root)


def check_cap(certificate: Certificate, backend: Backend[Any], options: Options) -> Obligation:
    """Decide the cap on every cell, or raise `Undecided`."""
    powers = Powers(certificate, backend)
    slacks: dict[str, tuple[Rational, Rational]] = {}
    steps: list[Json] = []
    least: tuple[Rational, int] | None = None  # the least lower bound of a slack, and its cell
    least_upper = Rational(1)

    for cell, height in enumerate(certificate.heights, certificate.first):
        if height < 0:
            return _refuted(cell, height, "is negative", backend)
        lower, upper = cap_bounds(cell, powers, backend)
        lower, upper = lower - height, upper - height
        if upper < 0:
            return _refuted(cell, height, f"exceeds its cap by {round_down(-upper, 3)}", backend)
        if least is None or lower < least[0]:
            least = lower, cell
        least_upper = min(least_upper, upper)
        if options.compare:
            slacks[f"the cap slack of cell {cell}"] = lower, upper
        if options.record:
            bound = round_down(lower, 6)
            steps.append({"step": "cell", "cell": cell, "rule": "cap", "bound": bound})
        if cell % 1024 == 0:
            options.progress("cap", cell - certificate.first, len(certificate.heights))

    if least is None:
        summary = "the profile has no cells"
        return Obligation("cap", Verdict.VERIFIED, summary, precision=backend.precision)
    slack, cell = least
    if slack < 0:
        raise Undecided(f"cell {cell} is within {round_up(-slack, 2)} of its cap")
    shown = round_down(slack)
    return Obligation(
        "cap",
        Verdict.VERIFIED,
        f"least slack {'>' if Rational(shown) < slack else '≥'} {shown}, at cell {cell}",
        details={"least_slack": round_out(slack, least_upper, 17), "cell": cell},
        precision=backend.precision,
        enclosures={"the least cap slack": (slack, least_upper), **slacks},
        steps=steps,
    )


def _refuted(cell: int, height: Rational, fault: str, backend: Backend[Any]) -> Obligation:
    witness = {"cell": cell, "height": shortest(height)}
    return Obligation(
        "cap",
        Verdict.REFUTED,
        f"cell {cell}: ψ = {shortest(height)} {fault}{' or more' if height > 0 else ''}",
        witness,
        precision=backend.precision,
        steps=[{"step": "witness", **witness}],
    )
