"""A user's own inequality: parse, bound, check. See docs/prove.md."""

from collections.abc import Mapping, Sequence
from functools import partial

from certkit.backend import BackendFactory
from certkit.checking import check as check_file
from certkit.checking import cross_check
from certkit.files import PathLike
from certkit.inequality.claims import End, claim_document
from certkit.options import DEFAULT_BACKEND, DEFAULT_MAX_PRECISION, DEFAULT_PRECISION
from certkit.verdict import Result

__all__ = ["prove"]


def prove(
    claim: str,
    on: Mapping[str, Sequence[End]] | None = None,
    *,
    backend: str | BackendFactory = DEFAULT_BACKEND,
    precision: int = DEFAULT_PRECISION,
    max_precision: int = DEFAULT_MAX_PRECISION,
    max_pieces: int | None = None,
    log: PathLike | None = None,
) -> Result:
    """Decide whether `claim` is defined and true at every point of the box `on`.

    `on` gives each variable its two ends: integers, fractions, or text such as "pi/2" and "0.1".
    With `backend="all"` the claim is decided only if every backend decides it alike. Raises
    `InputError` for bad input.
    """
    document = claim_document(claim, on or {})
    decide = cross_check if backend == "all" else partial(check_file, backend=backend)
    outcome = decide(
        document, precision=precision, max_precision=max_precision, max_pieces=max_pieces, log=log
    )
    return outcome if isinstance(outcome, Result) else outcome.merged
