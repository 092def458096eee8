"""Printing a schedule for people."""

from collections.abc import Iterator

from certkit.cli.terminal import printable
from certkit.exact import exact, round_up
from certkit.schedule.check import DEFAULT_STEPS
from certkit.schedule.result import Schedule, written

_STOPPED = {
    "time limit": "stopped at the time limit; raise --time-limit to go on",
    "interrupt": "interrupted",
    "size limit": "stopped at a limit of size or precision",
    None: "--method best searches on for a proof",
}


def describe(schedule: Schedule, *, certified: bool) -> Iterator[str]:
    """The lines of the report: the timetable, the prefixes if asked for, and the summary."""
    rows = [["machine", "job", "start", "end"]]
    for machine, slots in schedule.machines.items():
        turns = [[slot.job, written(slot.start), written(slot.end)] for slot in slots]
        for index, turn in enumerate(turns or [["(idle)", "", ""]]):
            rows.append([machine if index == 0 else "", *turn])
    yield from _table(rows)
    yield ""
    if schedule.prefixes is not None:
        yield from _prefixes(schedule)
        yield ""
    status = "yes, proven" if schedule.optimal else f"not proven: {_STOPPED[schedule.stopped]}"
    yield f"cost         {written(schedule.cost)}"
    yield f"lower bound  {written(schedule.lower_bound)} (proven)"
    yield f"gap          {round_up(exact(100 * schedule.gap), 3)}%"
    yield f"optimal      {status}"
    yield f"factor       {_factor(schedule)}"
    if certified and schedule.check_steps > DEFAULT_STEPS:
        yield f"Check the certificate with --max-pieces {schedule.check_steps}."


def _table(rows: list[list[str]]) -> Iterator[str]:
    """Two columns of names, then columns of numbers."""
    rows = [[printable(cell).replace("\n", "\\n") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, widths, strict=True)
        yield "  ".join(
            c.ljust(w) if k < 2 else c.rjust(w) for k, (c, w) in enumerate(cells)
        ).rstrip()


def _factor(schedule: Schedule) -> str:
    rho = f"ρ = {written(schedule.rho)}"
    if schedule.alpha is None:
        return f"none claimed: no bundled certificate has {rho}"
    if schedule.factor is None:
        return "none claimed: the LP did not converge to within 1 + ε"
    what = "cost" if schedule.method == "best" else "expected cost"
    return (
        f"{what} ≤ α(1 + ε)·OPT, with α = {written(schedule.alpha)} and "
        f"ε = {written(schedule.epsilon)} ({rho}, {schedule.proof})"
    )


def _prefixes(schedule: Schedule) -> Iterator[str]:
    alpha = written(schedule.alpha) if schedule.alpha else "none"
    yield "The worst Smith prefixes of the LP solution; ratio = (2Q + 1 − S̄)/(Q + F):"
    # The bar over the S takes no column of its own, so it is added after the padding.
    rows = [["machine", "last job", "jobs", "Q", "F", "S", "ratio", "α"]]
    for prefix in schedule.prefixes or ():
        figures = (f"{x:.4f}" for x in (prefix.q, prefix.f, prefix.saving, prefix.ratio))
        rows.append([prefix.machine, prefix.last_job, str(prefix.jobs), *figures, alpha])
    heading, *lines = _table(rows)
    yield heading.replace("S", "S̄")
    yield from lines
