"""Asking an installed Coq whether a lemma's proof goes through, before the lemma is offered."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

# Compiles Coq source. Returns None on success, and otherwise what went wrong.
Trial: TypeAlias = Callable[[str], str | None]

_SECONDS_TO_START = 120


@contextmanager
def coq_trial(tactics: str, seconds: int) -> Iterator[Trial | None]:
    """A `Trial` that can import `tactics` as Inequality; None without Coq, or with no time."""
    coqc = shutil.which("coqc")
    if coqc is None or seconds == 0:
        yield None
        return
    with tempfile.TemporaryDirectory(prefix="certkit-") as scratch:

        def compile_as(name: str, source: str, limit: int) -> str | None:
            Path(scratch, name).write_text(source, encoding="utf-8")
            command = [coqc, "-q", "-Q", ".", "Certkit", name]
            try:
                run = subprocess.run(command, cwd=scratch, capture_output=True, timeout=limit)
            except subprocess.TimeoutExpired:
                return f"Coq found no proof in {limit} s; raise --timeout"
            except OSError as error:
                return f"Coq could not be run: {error.strerror}"
            return "Coq tried, and found no proof" if run.returncode else None

        if compile_as("Inequality.v", tactics, _SECONDS_TO_START) is not None:
            yield None  # CoqInterval is missing
        else:
            yield lambda source: compile_as("Trial.v", source, seconds)
