"""How late a schedule can end, and whether the formulas behave until then.

Every solver relies on two things: no time is negative, and a later start never ends earlier.
"""

import math
from collections import deque
from collections.abc import Sequence
from itertools import accumulate
from operator import mul
from types import MappingProxyType
from typing import NamedTuple

from sched_cli.model.binding.intervals import Box, Interval, enclose, envelope
from sched_cli.model.features.data import Data
from sched_cli.model.formula import (
    EARLIER_WORK,
    POSITION,
    START_TIME,
    Formula,
    Operation,
    is_number,
    linear_form,
    substitute,
    symbols,
)
from sched_cli.model.limits import MAX_TIME_DIGITS
from sched_cli.model.measure import Measure
from sched_cli.model.numbers import (
    INFINITY,
    TOLERANCE,
    Number,
    absolute,
    denominator,
    divide,
    exact_sum,
    simplify,
    to_float,
)
from sched_cli.model.task import Feature, Task, Times

_FEW_JOBS = 1_000  # so many formulas are judged one by one
_MOST_BOXES = 200  # into which the values of one formula are split
_NEGATIVE = "can turn negative"
_OVERTAKES = "lets a later start finish earlier"
_UNDEFINED = "can divide by zero or take a root of a negative number"


class _Kind(NamedTuple):
    """A formula that so many jobs or setups have, each after at most so much other work."""

    formula: Formula
    work: float
    steps: int = 1
    ranges: Box = MappingProxyType({})  # of the numbers in which their formulas differ


def checked_horizon(data: Data, task: Task, measures: Sequence[Measure]) -> Number:
    """A time by which every job ends if all run in a row on the slowest machine. Raises InputError."""
    times, speed, setups = task.times, min(task.speeds), _setups_that_run(data, task.setup)
    lengths = times.base
    if data.features & {Feature.UNRELATED_MACHINES, Feature.FLEXIBILITY}:
        lengths = [sum(max(choices.values()) for choices in own) for own in task.operations]
    for job, delay in _delays(task, lengths, speed).items():
        setups[job] = substitute(Operation("+", setups.get(job, 0), delay), {})
    latest = _last_date(task, measures)
    fixed_setups = [time for time in setups.values() if is_number(time)]
    if len(fixed_setups) < len(setups) or data.features & {Feature.LINEAR_TIMES, Feature.GENERAL_TIMES}:
        return _varying_horizon(data, times, speed, task.release, latest, setups)
    if data.problem.time_formulas:
        _refuse(data, [(job, "p_j", _NEGATIVE) for job in data.everyone if lengths[job] < 0])
    _refuse(data, [(job, "s_f", _NEGATIVE) for job, time in zip(setups, fixed_setups) if time < 0])
    return simplify(latest + exact_sum(fixed_setups) + divide(exact_sum(lengths), speed))


def _last_date(task: Task, measures: Sequence[Measure]) -> Number:
    """After it no job gains by waiting: all are released, the single breaks are over, and none is early."""
    ends = [calendar.breaks[-1][1] for calendar in set(task.calendars) if calendar.breaks]
    falling = (cost for measure in measures if measure.can_fall for cost in measure.costs.values())
    return max([max(task.release), *ends, *(time for cost in falling for time in cost.breaks)])


def _delays(task: Task, lengths: Sequence[Number], speed: Number) -> dict[int, Number]:
    """By job: the most that its changeovers, its lags and the recurring breaks add to a schedule."""
    if not (task.changeovers or task.lags or task.calendars):
        return {}
    steps = list(map(len, task.listed_operations)) if task.listed_operations else [1] * len(lengths)
    delays = list(map(mul, task.changeovers.longest(), steps)) if task.changeovers else [0] * len(steps)
    if weekly := [calendar for calendar in set(task.calendars) if calendar.recurring]:
        # A setup and an operation each span so many whole periods, and a longer gap than one can be cut out.
        period, working_time = weekly[0].period, min(sum(calendar.windows) for calendar in weekly)
        for job, setup in enumerate(task.setup):
            work = delays[job] + divide(max(0, lengths[job]), speed) + (setup if is_number(setup) else 0)
            delays[job] += period * (3 * steps[job] + math.ceil(divide(work, working_time)))
    for (_, after), lag in task.lags.items():
        delays[after] += lag
    return {job: delay for job, delay in enumerate(delays) if delay}


def _setups_that_run(data: Data, setup: Sequence[Formula]) -> dict[int, Formula]:
    """By job: at worst one for each job under batching, and one for each family under group technology."""
    if Feature.SETUPS not in data.features:
        return {}
    one_of_each_family = {job.family: index for index, job in enumerate(data.jobs)}
    jobs = one_of_each_family.values() if data.problem.group_technology else data.everyone
    return {job: setup[job] for job in jobs if setup[job]}


def _varying_horizon(
    data: Data, times: Times, speed: Number, release: Sequence[Number], latest: Number, setups: dict[int, Formula]
) -> float:
    """The schedule is a series of steps: the jobs, and then the setups, are numbered from 0."""
    begin = data.instance.start if setups else min(release)
    setup_lines = [line for formula in setups.values() if (line := linear_form(formula, START_TIME)) is not None]
    if times.formulas is None and len(setup_lines) == len(setups):
        lines = [(divide(a, speed), divide(b, speed)) for a, b in zip(times.base, times.rate)] + setup_lines
        horizon, flaws = _linear_horizon(lines, [*release, *[begin] * len(setups)], latest)
        digits = math.fsum(math.log10(denominator(rate) * (math.ceil(absolute(rate)) + 1)) for _, rate in lines)
        is_too_long = digits > MAX_TIME_DIGITS
    else:
        kinds = [*_job_kinds(times, speed), *(_Kind(formula, 0) for formula in setups.values())]
        # Many jobs are judged together first; only if that leaves a doubt is each judged alone.
        for attempt in filter(None, [_merged(kinds) if len(kinds) > _FEW_JOBS else None, kinds]):
            horizon, flaws = _general_horizon(data, attempt, begin, latest)
            if not flaws and horizon < INFINITY:
                break
        growth = sum(kind.steps * math.log10(max(1, _degree(kind.formula))) for kind in attempt)
        is_too_long = horizon == INFINITY or growth > math.log10(MAX_TIME_DIGITS)
    steps = [*((job, "p_j") for job in data.everyone), *((job, "s_f") for job in setups)]
    _refuse(data, [(*steps[step], flaw) for step, flaw in flaws.items()])
    if is_too_long:
        data.fault("under this formula times grow past the limit on digits; use fewer jobs or slower growth", "problem")
    data.raise_faults()
    return horizon


def _job_kinds(times: Times, speed: Number) -> list[_Kind]:
    lines = (Operation("+", a, Operation("*", b, START_TIME)) for a, b in zip(times.base, times.rate))
    total = exact_sum(times.base)
    return [
        _Kind(formula if speed == 1 else Operation("/", formula, speed), to_float(total - own))
        for formula, own in zip(times.formulas or lines, times.base)
    ]


def _refuse(data: Data, flaws: list[tuple[int, str, str]]) -> None:
    """Raise InputError for any flaws, each given as a job, p_j or s_f, and what is wrong."""
    for symbol, flaw in dict.fromkeys((symbol, flaw) for _, symbol, flaw in flaws):
        jobs = sorted(job for job, *own in flaws if own == [symbol, flaw])
        cure = (
            "raise 'start' or change the values" if flaw == _UNDEFINED else "change the values, or bound it by max(…)"
        )
        data.blame(jobs, f"the formula for {symbol} {flaw} for {{jobs}}; {cure}")
    data.raise_faults()


def _linear_horizon(
    lines: list[tuple[Number, Number]], earliest: list[Number], latest: Number
) -> tuple[float, dict[int, str]]:
    """Steps that take a + b t last longest in order of rising b / a, with any one of them left out too."""
    flaws = {step: _OVERTAKES for step, (_, rate) in enumerate(lines) if rate < -1}
    flaws |= {step: _NEGATIVE for step, (base, rate) in enumerate(lines) if base + rate * earliest[step] < 0}
    # Time counts from the last release here.
    shifted = [(to_float(base + rate * latest), to_float(rate)) for base, rate in lines]
    order = sorted(range(len(lines)), key=lambda step: math.atan2(shifted[step][1], shifted[step][0]))
    ends = list(accumulate(map(shifted.__getitem__, order), _after, initial=0.0))
    offset, factor = 0.0, 1.0  # the later steps take time t to offset + factor * t
    for position in reversed(range(len(order))):
        base, rate = shifted[order[position]]
        if rate < 0 and base + rate * (offset + factor * ends[position]) < -TOLERANCE * max(1, base):
            flaws.setdefault(order[position], _NEGATIVE)
        offset, factor = offset + factor * base, factor * (1 + rate)
    return (to_float(latest) + ends[-1]) * (1 + TOLERANCE), flaws


def _after(time: float, line: tuple[float, float]) -> float:
    return time + line[0] + (line[1] * time if line[1] and time else 0) if time < INFINITY else time


def _merged(kinds: list[_Kind]) -> list[_Kind] | None:
    """One kind for the formulas of each shape; None if the shapes are too varied."""
    shapes: dict[object, list[_Kind]] = {}
    for kind in kinds:
        shapes.setdefault(kind.formula.operator if isinstance(kind.formula, Operation) else None, []).append(kind)
    merged = []
    for own in shapes.values():
        ranges: dict[str, Interval] = {}
        formula = envelope([kind.formula for kind in own], ranges)
        if formula is None or _degree(formula) != max(_degree(kind.formula) for kind in own):
            return None
        merged.append(_Kind(formula, max(kind.work for kind in own), len(own), ranges))
    return merged


def _general_horizon(data: Data, kinds: list[_Kind], begin: Number, latest: Number) -> tuple[float, dict[int, str]]:
    """Each step is taken to last as long as interval arithmetic allows. The flaws are by index of kind."""
    positions, steps = Interval(1, len(data.jobs)), sum(kind.steps for kind in kinds)

    def box(kind: _Kind, until: float) -> Box:
        time, work = Interval(to_float(begin), until), Interval(0, kind.work)
        return {START_TIME: time, POSITION: positions, EARLIER_WORK: work, **kind.ranges}

    def longest(until: float) -> list[float]:
        return [max(0, _highest(kind.formula, box(kind, until))) for kind in kinds]

    lengths = longest(INFINITY)
    horizon = to_float(latest) + sum(kind.steps * length for kind, length in zip(kinds, lengths))
    last_starts = [horizon - length for length in lengths]
    if horizon == INFINITY:
        horizon = last_start = to_float(latest)
        # Bounds that hold until twice the time serve for many steps.
        valid_until = length = -1.0
        for _ in range(steps):
            if horizon > valid_until:
                valid_until = horizon * (2 if steps > 100 else 1)
                length = max(longest(valid_until))
            last_start, horizon = horizon, horizon + length
        last_starts = [last_start] * len(kinds)
    flaws = {step: _flaw(kind.formula, box(kind, last_starts[step])) for step, kind in enumerate(kinds)}
    return horizon * (1 + TOLERANCE), {step: flaw for step, flaw in flaws.items() if flaw}


def _highest(formula: Formula, box: Box) -> float:
    try:
        return enclose(formula, box)[0].high
    except ArithmeticError:
        return INFINITY


def _flaw(formula: Formula, whole: Box) -> str | None:
    """What may be wrong in the box. Halving it tightens the intervals; what stays in doubt counts as wrong."""
    names, boxes = symbols(formula), deque([whole])
    for count in range(_MOST_BOXES + 1):
        if not boxes:
            break
        box = boxes.popleft()
        try:
            value, slope = enclose(formula, box)
            flaw = _NEGATIVE if value.low < -TOLERANCE else _OVERTAKES if slope.low < -1 - TOLERANCE else None
        except ArithmeticError:
            flaw = _UNDEFINED
        if flaw is None:
            continue
        wide = [name for name in names if box[name].low < box[name].high]
        if not wide or count + len(boxes) >= _MOST_BOXES:
            return flaw
        name = max(wide, key=lambda name: (box[name].high - box[name].low) / (whole[name].high - whole[name].low))
        low, high = box[name]
        middle = (low + high) // 2 if name == POSITION else (low + high) / 2
        boxes.extend(
            {**box, name: half} for half in (Interval(low, middle), Interval(middle + (name == POSITION), high))
        )
    return None


def _degree(formula: Formula) -> int:
    """By what factor the formula can multiply the digits of an exact t. A float has no more digits than another."""
    if not isinstance(formula, Operation):
        return int(formula == START_TIME)
    left, right = _degree(formula.left), _degree(formula.right)
    if formula.operator == "^":
        return left * abs(formula.right) if isinstance(formula.right, int) else 0
    if formula.operator == "/" and right:
        return left + right + 1
    return left + right if formula.operator == "*" else max(left, right)
