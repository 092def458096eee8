"""`certkit schedule`."""

from typing import Annotated, cast

import typer

from certkit.cli import flags
from certkit.cli.results import print_json
from certkit.cli.terminal import progress_line


def command(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="CSV, TSV or xlsx with a row a job: job,weight,<machine>,<machine>,... "
            "An empty cell or inf means that the job cannot run there.",
        ),
    ],
    method: Annotated[
        str,
        typer.Option(
            "--method",
            metavar="best|paper",
            help="best searches on to a proof of optimality; paper is the paper's algorithm alone.",
        ),
    ] = "best",
    time_limit: Annotated[
        float,
        typer.Option("--time-limit", metavar="S", help="Return the best so far after S seconds."),
    ] = 60,
    epsilon: Annotated[
        str,
        typer.Option(
            "--epsilon", metavar="E", help="Solve the LP to within 1 + E before rounding."
        ),
    ] = "0.001",
    seed: Annotated[
        int, typer.Option("--seed", metavar="N", help="For the random rounding of --method paper.")
    ] = 0,
    rho: Annotated[
        str | None,
        typer.Option(
            "--rho",
            metavar="R",
            help="The class ratio. Default: 53/25 for paper, the best certificate's for best.",
        ),
    ] = None,
    certificate: Annotated[
        str | None,
        typer.Option("--certificate", metavar="OUT", help="Write a proof for `certkit check`."),
    ] = None,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="OUT.csv", help="Write the schedule.")
    ] = None,
    plot: Annotated[
        str | None,
        typer.Option("--plot", metavar="OUT", help="Draw a Gantt chart: .png, .svg or .pdf."),
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="List the worst Smith prefixes of the LP solution.")
    ] = False,
    as_json: flags.JsonFlag = False,
) -> None:
    """Schedule jobs on unrelated machines, with a proven lower bound.

    Minimises the sum of weight times completion time. At the time limit or on Ctrl-C it prints the
    best schedule and bound so far, and exits 0.
    """
    from certkit.cli.schedule_text import describe
    from certkit.schedule.api import solve
    from certkit.schedule.result import Method

    with progress_line() as progress:
        schedule = solve(
            file,
            method=cast(Method, method),
            time_limit=time_limit,
            epsilon=epsilon,
            seed=seed,
            rho=rho,
            explain=explain,
            certificate=certificate,
            output=output,
            plot=plot,
            progress=progress,
        )
    if as_json:
        print_json(schedule.to_json())
    else:
        print("\n".join(describe(schedule, certified=certificate is not None)))
