"""The time limit and Ctrl-C, both noticed by polling so that no work is left half done."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

_SECONDS_BEFORE_INSISTING = 2.0


class Stop(Exception):
    """This part of the search has to end now."""


class TooLarge(Stop):
    """Going on would pass a limit of memory or size, not of time."""


@dataclass(frozen=True)
class Clock:
    """A deadline in `time.monotonic`. After Ctrl-C there are only `grace` seconds more."""

    deadline: float
    tick: Callable[[], None] = lambda: None
    grace: float = 0.0
    interrupts: list[float] = field(default_factory=list)  # shared by the derived clocks

    def left(self) -> float:
        """Seconds to go."""
        end = self.deadline
        if self.interrupts:
            end = min(end, self.interrupts[0] + self.grace)
        return end - time.monotonic()

    def over(self) -> bool:
        """Whether to stop. Asking also lets the progress line move."""
        self.tick()
        return self.left() <= 0

    def poll(self) -> None:
        """Raise `Stop` if it is time to."""
        if self.over():
            raise Stop

    def keeping(self, seconds: float) -> "Clock":
        """A clock that leaves `seconds` of this one unused."""
        return replace(self, deadline=self.deadline - seconds)

    def part(self, fraction: float) -> "Clock":
        """A clock for a fraction of the time to go."""
        return self.keeping(max(self.left(), 0) * (1 - fraction))

    def at_least(self, seconds: float) -> "Clock":
        """A clock for work that is worth `seconds` even past the limit or after Ctrl-C."""
        soonest = time.monotonic() + seconds
        grace = soonest - self.interrupts[0] if self.interrupts else seconds
        return replace(self, deadline=max(self.deadline, soonest), grace=grace)

    def finishing(self) -> "Clock":
        """A clock for work that is worth a short wait after Ctrl-C."""
        return replace(self, grace=_SECONDS_BEFORE_INSISTING)


@contextmanager
def catching_interrupts(clock: Clock) -> Iterator[None]:
    """Let Ctrl-C stop `clock`. Another one some seconds later aborts as usual."""

    def note(*_: object) -> None:
        now = time.monotonic()
        if clock.interrupts and now - clock.interrupts[0] > _SECONDS_BEFORE_INSISTING:
            raise KeyboardInterrupt
        clock.interrupts.append(now)

    before = signal.getsignal(signal.SIGINT)
    ours = before is signal.default_int_handler
    if not ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
