"""Options that mean the same in several commands."""

from typing import Annotated

import typer

BackendFlag = Annotated[
    str,
    typer.Option(
        "--backend",
        metavar="NAME",
        help="arb, mpmath, mpfr or another installed backend; `all` runs each and compares.",
    ),
]
PrecisionFlag = Annotated[
    int, typer.Option("--precision", metavar="BITS", help="Starting precision; it rises by itself.")
]
MaxPrecisionFlag = Annotated[
    int, typer.Option("--max-precision", metavar="BITS", help="Where precision stops rising.")
]
MaxPiecesFlag = Annotated[
    int | None,
    typer.Option("--max-pieces", metavar="N", help="Pieces that subdivision may make."),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print the result as one line of JSON.")]
LogFlag = Annotated[
    str | None,
    typer.Option(
        "--log", metavar="OUT", help="Write a proof log for `certkit audit`; .gz compresses it."
    ),
]
