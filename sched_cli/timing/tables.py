"""Lays a task out as the timing rule reads it."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any
from weakref import WeakKeyDictionary

from sched_cli.model.calendar import Calendar, Interval
from sched_cli.model.formula import EARLIER_WORK, POSITION, START_TIME, Formula, Operation, linear_form
from sched_cli.model.numbers import Number, common_denominator, divide
from sched_cli.model.task import Feature, Task
from sched_cli.timing import rule
from sched_cli.timing.plant import NO_FAMILY, Plant, Table
from sched_cli.timing.rule import Timing

# The fields of a Timing and of its Plant, by what they hold. The others are flags.
TIMES = (
    "start",
    "release",
    "base",
    "setup_base",
    "never",
    "changeover",
    "first_setup",
    "breaks",
    "period",
    "longest_fit",
)
FACTORS = ("rate", "setup_rate", "speed", "basic_time", "constant", "scratch")
INDICES = ("is_choice", "family", "program_first", "instruction", "matrix", "calendar", "capacity", "need")
_PLANT_FEATURES = frozenset({Feature.CHANGEOVERS, Feature.BREAKS, Feature.RESOURCES, Feature.NO_WAIT})
_BY_MACHINE = ("is_choice", "base", "rate")

_INSTRUCTIONS = {START_TIME: rule.START_TIME, POSITION: rule.POSITION, EARLIER_WORK: rule.EARLIER_WORK}
_INSTRUCTIONS |= zip(("+", "-", "*", "/", "^", "max", "min"), range(rule.ADD, rule.MINIMUM + 1))
_ONE = Fraction(1)
_PAST_ALL_FLOATS = 10**400  # stands in for a horizon that has overflowed

_known: WeakKeyDictionary[Task, Timing] = WeakKeyDictionary()  # a front times thousands of schedules of one task


def exact_timing(task: Task) -> Timing:
    """In lists of exact numbers. Machines that are alike share their rows."""
    if (timing := _known.get(task)) is None:
        timing = _known[task] = _laid_out(task)
    return timing._replace(scratch=timing.scratch[:]) if timing.has_programs else timing


def dense(timing: Timing, machines: int) -> Timing:
    """For the first so many machines, with a full list for each."""
    operations = range(len(timing.release))

    def rows(table: Table) -> Table:
        return [[row[own] for own in operations] if isinstance(row, dict) else row for row in table[:machines]]

    tables = {field: rows(getattr(timing, field)) for field in _BY_MACHINE}
    return timing._replace(speed=timing.speed[:machines], **tables)


def converted(timing: Timing, fields: Sequence[str], convert: Callable[[Table], Any]) -> Timing:
    def changes(part: Timing | Plant) -> dict[str, Any]:
        return {field: convert(getattr(part, field)) for field in fields if field in part._fields}

    return timing._replace(plant=timing.plant and timing.plant._replace(**changes(timing.plant)), **changes(timing))


def each(convert: Callable[[Number], Any], table: Table) -> Table:
    """A dense table of the same shape, with each number converted. Rows that were shared stay so."""
    if not isinstance(table, Sequence):
        return convert(table)
    if table and isinstance(table[0], Sequence):
        rows = {key: each(convert, row) for key, row in {id(row): row for row in table}.items()}
        return [rows[id(row)] for row in table]
    return list(map(convert, table))


def numbers_in(timing: Timing, fields: Sequence[str]) -> set[Number]:
    """All the different numbers in these fields of a dense Timing."""
    found: set[Number] = set()
    converted(timing, fields, partial(each, found.add))
    return found


def _laid_out(task: Task) -> Timing:
    release, family = _by_operation(task, task.release), task.changeovers.kind if task.changeovers else task.group
    plant = None if task.features.isdisjoint(_PLANT_FEATURES) else plant_of(task)
    zeros = [0] * len(release)
    setups = [linear_form(setup, START_TIME) for setup in task.setup] if Feature.SETUPS in task.features else []
    programs = _programs(task) if task.times.formulas is not None or None in setups else []
    instructions = [instruction for program in programs for instruction, _ in program]
    is_choice, base, rate = _lengths(task, len(release))
    return Timing(
        start=task.start,
        release=release,
        deadline=(),
        is_choice=is_choice,
        base=base,
        rate=rate,
        is_batching=task.batches is not None,
        is_parallel=Feature.PARALLEL_BATCHES in task.features,
        family=_by_operation(task, family) if family else [NO_FAMILY] * len(release),
        setup_base=[line[0] if line else 0 for line in setups] or zeros,
        setup_rate=[line[1] if line else 0 for line in setups] or zeros,
        has_programs=bool(programs),
        ignores_clock=rule.START_TIME not in instructions,
        speed=[speed if speed == 1 else Fraction(speed) for speed in task.speeds],
        basic_time=task.times.base if programs else zeros,
        program_first=[0, *accumulate(map(len, programs))],
        instruction=instructions,
        constant=[constant for program in programs for _, constant in program],
        scratch=[-1] * (rule.STACK + 1 + max(map(len, programs), default=1)),
        has_plant=plant is not None,
        plant=plant,
    )


def plant_of(task: Task) -> Plant:
    """Every table has at least one row, so that it has its usual shape as an array."""
    never, changeovers = math.ceil(min(task.horizon, _PAST_ALL_FLOATS)) + 1, task.changeovers
    matrices = {id(matrix): matrix for matrix in changeovers.matrices} if changeovers else {0: [[0]]}
    matrix_at = {key: index for index, key in enumerate(matrices)}
    calendars = task.calendars or [Calendar()] * task.machines
    breaks: list[Interval] = [(0, 0)]
    rows = {}
    for calendar in dict.fromkeys(calendars):
        rows[calendar] = list(accumulate(map(len, (breaks, calendar.breaks, calendar.pattern()))))
        breaks += [*calendar.breaks, *calendar.pattern()]
    may_fit_later = task.features & {Feature.RESUMING, Feature.LINEAR_TIMES, Feature.GENERAL_TIMES}
    resources = task.resources if Feature.RESOURCES in task.features else ()
    units = [common_denominator([capacity, *need]) for _, capacity, need in resources]
    needs = [[int(own.need[job] * unit) for own, unit in zip(resources, units)] for job in task.jobs]
    return Plant(
        never=never,
        has_changeovers=changeovers is not None,
        matrix=[matrix_at[id(matrix)] for matrix in changeovers.matrices] if changeovers else [0],
        changeover=list(matrices.values()),
        first_setup=_by_operation(task, changeovers.first if changeovers else [0] * len(task.ids)),
        has_breaks=bool(task.calendars),
        resumes=Feature.RESUMING in task.features,
        calendar=[rows[calendar] for calendar in calendars],
        breaks=breaks,
        period=max(calendar.period for calendar in rows),
        longest_fit=[
            max(calendar.windows) if calendar.recurring and not may_fit_later else math.ceil(never - task.start)
            for calendar in calendars
        ],
        capacity=[int(own.capacity * unit) for own, unit in zip(resources, units)],
        need=_by_operation(task, needs),
    )


def _by_operation(task: Task, by_job: Sequence[Any]) -> Sequence[Any]:
    if Feature.SHOP not in task.features:
        return by_job
    return [value for value, own in zip(by_job, task.operations) for _ in own]


def _lengths(task: Task, count: int) -> tuple[Table, Table, Table]:
    """`is_choice`, `base` and `rate` for so many operations."""
    is_choice: Table = [[1] * count] * task.machines
    if task.listed_operations:
        # A Counter gives 0 for an operation that is not the machine's, so a large shop takes little memory.
        listed: Table = [Counter() for _ in task.speeds]
        for operation, choices in enumerate(choices for own in task.operations for choices in own):
            for machine, length in choices.items():
                listed[machine][operation] = length
        is_choice = [Counter(row.keys()) for row in listed]
        if task.features & {Feature.SHOP, Feature.UNRELATED_MACHINES}:
            return is_choice, listed, [[0] * count] * task.machines

    def by_machine(row: Sequence[Number]) -> Table:
        by_speed = {speed: row if speed == 1 else [divide(own, speed) for own in row] for speed in set(task.speeds)}
        return [by_speed[speed] for speed in task.speeds]

    return is_choice, by_machine(task.times.base), by_machine(task.times.rate)


def _programs(task: Task) -> list[list[tuple[int, Number]]]:
    """Each job's time, and then each job's setup."""
    base, rate, formulas = task.times
    times = formulas or [Operation("+", a, Operation("*", b, START_TIME)) for a, b in zip(base, rate)]
    shared = {id(formula): formula for formula in (*times, *task.setup)}
    programs = {key: list(_postfix(formula)) for key, formula in shared.items()}
    return [programs[id(formula)] for formula in (*times, *task.setup)]


def _postfix(formula: Formula) -> Iterator[tuple[int, Number]]:
    if isinstance(formula, Operation):
        yield from _postfix(formula.left)
        yield from _postfix(formula.right)
        yield _INSTRUCTIONS[formula.operator], _ONE
    elif isinstance(formula, str):
        yield _INSTRUCTIONS[formula], 0
    else:
        yield rule.CONSTANT, formula
