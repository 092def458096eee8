"""An instance of R || sum w_j C_j in exact numbers, and the cost of an assignment."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from gmpy2 import gcd, lcm, mpz

from certkit.errors import InputError
from certkit.exact import Rational, exact, excerpt, parse_number

Number: TypeAlias = int | Fraction | Decimal | str

MAX_JOBS = 20_000
MAX_MACHINES = 1_000
MAX_PAIRS = 1_000_000
MAX_NAME = 200
# Keeps every cost and price short enough to be a number in a certificate.
MAX_DIGITS = 1_900
MAX_TABLE_DIGITS = 50_000_000


class Instance:
    """Named jobs and machines. `times[j][i]` is None where job j cannot run on machine i.

    Numbers are exact: ints, Fractions, Decimals or text such as "0.1". Raises `InputError`.
    """

    def __init__(
        self,
        *,
        jobs: Sequence[str],
        machines: Sequence[str],
        weights: Sequence[Number],
        times: Sequence[Sequence[Number | None]],
    ) -> None:
        require_size(len(jobs), len(machines))
        self.jobs = _names(jobs, "job")
        self.machines = _names(machines, "machine")
        if len(weights) != len(jobs) or len(times) != len(jobs):
            raise InputError("there must be one weight and one row of times for each job")
        self.weights = tuple(_amount(w, job) for job, w in zip(jobs, weights, strict=True))
        self.times = tuple(
            tuple(None if time is None else _amount(time, job) for time in row)
            for job, row in zip(jobs, times, strict=True)
        )
        for job, row in zip(jobs, self.times, strict=True):
            if len(row) != len(machines):
                raise InputError(
                    f"job {excerpt(job)} has {len(row)} times for {len(machines)} machines"
                )
            if all(time is None for time in row):
                raise InputError(f"job {excerpt(job)} has no machine that can run it")
        every_time = (time for row in self.times for time in row if time is not None)
        _require_short(len(jobs) * len(machines), self.weights, every_time)


def require_size(jobs: int, machines: int) -> None:
    """Refuse an instance that is empty or beyond the limits."""
    for count, most, what in (
        (jobs, MAX_JOBS, "jobs"),
        (machines, MAX_MACHINES, "machines"),
        (jobs * machines, MAX_PAIRS, "pairs of a job and a machine"),
    ):
        if count == 0:
            raise InputError(f"there are no {what}")
        if count > most:
            raise InputError(f"there are {count:,} {what}; the limit is {most:,}")


def _names(names: Sequence[str], what: str) -> tuple[str, ...]:
    seen = set()
    for name in names:
        if not isinstance(name, str) or not 0 < len(name) <= MAX_NAME:
            raise InputError(f"a {what}'s name must be text of 1 to {MAX_NAME} characters")
        if name in seen:
            raise InputError(f"there is more than one {what} named {excerpt(name)}")
        seen.add(name)
    return tuple(names)


def _amount(value: Number, job: str) -> Rational:
    try:
        number = parse_number(str(value)) if isinstance(value, str | Decimal) else exact(value)
    except (InputError, TypeError) as error:
        raise InputError(f"job {excerpt(job)}: {error}") from None
    if number < 0:
        raise InputError(f"job {excerpt(job)} has a negative weight or time")
    return number


def _require_short(pairs: int, *families: Iterable[Rational]) -> None:
    digits = 0
    for family in families:
        values = set(family)
        denominator = common_denominator(values, MAX_DIGITS)
        digits += denominator.num_digits() + mpz(max(1, *values) * denominator).num_digits()
    most = min(MAX_DIGITS, MAX_TABLE_DIGITS // pairs)
    if digits > most:
        raise InputError(
            "the numbers are too long: over their common denominators, the largest weight and "
            f"the largest time may take {most:,} digits together in a table of this size"
        )


def common_denominator(values: Iterable[Rational], digits: int) -> mpz:
    """The least common denominator, which must have at most about `digits` digits."""
    denominator = mpz(1)
    for each in {value.denominator for value in values}:
        denominator = lcm(denominator, each)
        if denominator.num_digits() > digits:
            raise InputError(f"the numbers have no common denominator of {digits:,} digits or less")
    return denominator


def units(instance: Instance) -> tuple[Rational, Rational]:
    """The largest units in which weights, and times of jobs with a weight, are whole numbers.

    A job of weight 0 runs last and delays no other, so every cost is a multiple of their product.
    """
    rows = (row for row, weight in zip(instance.times, instance.weights, strict=True) if weight)
    return _unit(set(instance.weights)), _unit({time for row in rows for time in row if time})


def _unit(values: set[Rational]) -> Rational:
    numerator = gcd(0, *(value.numerator for value in values))
    return Rational(numerator or 1, common_denominator(values, MAX_DIGITS))


def timetable(
    instance: Instance, assignment: Sequence[int]
) -> list[list[tuple[int, Rational, Rational]]]:
    """For each machine its (job, start, end) by Smith's rule: most weight per time first."""
    queues: list[list[tuple[bool, Rational, int, Rational]]] = [[] for _ in instance.machines]
    for job, machine in enumerate(assignment):
        weight, time = instance.weights[job], instance.times[job][machine]
        if time is None:
            raise ValueError(f"job {job} cannot run on machine {machine}")
        queues[machine].append((weight == 0, time / (weight or 1), job, time))
    table: list[list[tuple[int, Rational, Rational]]] = []
    for queue in queues:
        table.append([])
        now = Rational(0)
        for _, _, job, time in sorted(queue):
            table[-1].append((job, now, now + time))
            now += time
    return table


def cost_of(instance: Instance, assignment: Sequence[int]) -> Rational:
    """The total weighted completion time of `timetable`."""
    rows = timetable(instance, assignment)
    return sum((instance.weights[job] * end for row in rows for job, _, end in row), Rational(0))
