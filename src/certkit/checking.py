"""Checking a certificate of any kind: the functions behind `certkit check`."""

from collections.abc import Sequence
from importlib import import_module

from certkit.backend import BackendFactory, require_precision
from certkit.bundled import locate, open_certificate
from certkit.comparison import Comparison
from certkit.discovery import backend_names, find_backend
from certkit.document import Document, suggestion
from certkit.errors import InputError
from certkit.files import PathLike, require_writable
from certkit.options import (
    DEFAULT_BACKEND,
    DEFAULT_MAX_PRECISION,
    DEFAULT_PRECISION,
    Options,
    Progress,
    silent,
)
from certkit.verdict import Result

# Each of these modules has `check_document(document, options) -> Result`.
_KINDS = {
    "cross-shift": "certkit.crossshift.check",
    "inequality": "certkit.inequality.check",
    "schedule": "certkit.schedule.check",
}


def check(
    file: PathLike | Document | None = None,
    *,
    backend: str | BackendFactory = DEFAULT_BACKEND,
    precision: int = DEFAULT_PRECISION,
    max_precision: int = DEFAULT_MAX_PRECISION,
    max_pieces: int | None = None,
    method: str | None = None,
    log: PathLike | None = None,
    progress: Progress = silent,
) -> Result:
    """Decide a certificate: a path, the name of a bundled one, or by default the paper's.

    `backend` is a registered name or a subclass of `Backend`. Precision starts at `precision` bits
    and doubles as needed up to `max_precision`. Raises `InputError` for bad input.
    """
    options = Options(
        _factory(backend), precision, max_precision, max_pieces, method, progress=progress
    )
    return _run(_open(file, log), options, log)


def cross_check(
    file: PathLike | Document | None = None,
    *,
    backends: Sequence[str | BackendFactory] | None = None,
    precision: int = DEFAULT_PRECISION,
    max_precision: int = DEFAULT_MAX_PRECISION,
    max_pieces: int | None = None,
    method: str | None = None,
    log: PathLike | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Run `check` on each of `backends`, by default all that are installed, and compare.

    The log is that of the first backend.
    """
    document = _open(file, log)
    results: list[Result] = []
    for factory in [_factory(backend) for backend in backends or backend_names()]:
        options = Options(
            factory, precision, max_precision, max_pieces, method, compare=True, progress=progress
        )
        results.append(_run(document, options, None if results else log))
        if results[0].backend is None:  # an exact check uses no backend, so once is enough
            break
    return Comparison(tuple(results))


def _factory(backend: str | BackendFactory) -> BackendFactory:
    return find_backend(backend) if isinstance(backend, str) else backend


def _open(file: PathLike | Document | None, log: PathLike | None) -> Document:
    if log is not None:
        require_writable(log, None if isinstance(file, Document) else locate(file))
    return file if isinstance(file, Document) else open_certificate(file)


def _run(document: Document, options: Options, log: PathLike | None) -> Result:
    require_precision(options.precision, "--precision")
    require_precision(options.max_precision, "--max-precision")
    if options.max_pieces is not None and options.max_pieces < 0:
        raise InputError("--max-pieces must not be negative")
    kind = kind_of(document)
    if log is not None and kind == "schedule":
        raise InputError(f"{document.name}: a schedule is checked exactly, and has no --log")
    options = options._replace(record=log is not None)
    result: Result = import_module(_KINDS[kind]).check_document(document, options)
    if log is not None:
        from certkit.prooflog import write_log

        write_log(log, document, result, options)
    return result


def kind_of(document: Document) -> str:
    """The `kind` of a certificate, which this release must know."""
    kind = document.root.text("kind")
    if kind not in _KINDS:
        raise document.root.error("kind", f"unknown kind; {suggestion(kind, _KINDS)}")
    return kind
