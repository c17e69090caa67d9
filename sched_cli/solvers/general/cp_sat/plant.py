"""The constraints that a plant adds to the CP-SAT model. Each adds nothing where the task lacks its feature."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise, permutations

from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from sched_cli.model.calendar import Calendar, Interval
from sched_cli.model.numbers import common_unit
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.general.cp_sat.encoding import Encoding
from sched_cli.solvers.general.cp_sat.formulation import Arcs, Expression, Formulation, Operation
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from sched_cli.solvers.support.grid import most_units

_ORDER_MATTERS = frozenset({Feature.CHANGEOVERS, Feature.PERMUTATION})


def add_turns(formulation: Formulation) -> None:
    """Operations of length 0 can share an instant, so times alone would not give their order."""
    model, operations = formulation.model, formulation.all_operations
    if formulation.task.features.isdisjoint(_ORDER_MATTERS) or all(all(own.lengths.values()) for own in operations):
        return
    for operation in operations:
        operation.turn = model.new_int_var(0, len(operations), "")
    for own in () if formulation.task.is_open_shop else formulation.operations:
        for earlier, later in pairwise(own):
            _take_turns(formulation, earlier, later, [])
    for before, after in formulation.task.precedence:
        for earlier in formulation.operations[before]:
            for later in formulation.operations[after]:
                _take_turns(formulation, earlier, later, [])


def _take_turns(formulation: Formulation, earlier: Operation, later: Operation, conditions: Sequence[object]) -> None:
    if earlier.turn is not None and later.turn is not None:
        formulation.model.add(earlier.turn < later.turn).only_enforce_if(conditions)


def add_permutation(formulation: Formulation) -> None:
    """One of two jobs leads on all machines that they share. Ranks rule out a circle among jobs that skip some."""
    model, task = formulation.model, formulation.task
    if Feature.PERMUTATION not in task.features or not formulation.encoding.has_times:
        return
    visits = [{machine: operation for operation in own for machine in operation.on} for own in formulation.operations]
    skips = any(len(own) < task.machines for own in visits)
    ranks = [model.new_int_var(0, len(visits), "") for _ in visits] if skips else []
    for job, other in combinations(task.jobs, 2):
        formulation.budget.check()
        leads = model.new_bool_var("")
        for first, second, condition in (job, other, leads), (other, job, ~leads):
            conditions = [condition, *formulation.if_accepted(job), *formulation.if_accepted(other)]
            if ranks:
                model.add(ranks[first] < ranks[second]).only_enforce_if(conditions)
            for machine in visits[job].keys() & visits[other].keys():
                earlier, later = visits[first][machine], visits[second][machine]
                model.add(earlier.leaves <= later.start).only_enforce_if(conditions)
                _take_turns(formulation, earlier, later, conditions)


def add_breaks_and_changeovers(formulation: Formulation) -> None:
    if not formulation.encoding.has_times:
        return
    clocks = {calendar: _WorkClock(formulation, calendar) for calendar in set(formulation.grid.calendars)}
    queues = defaultdict(list)
    for operation in formulation.all_operations:
        for machine in operation.on:
            queues[machine].append(operation)
    for machine, queue in queues.items():
        clock = clocks[formulation.grid.calendars[machine]] if clocks else None
        for operation in queue if clock else ():
            _add_breaks(formulation, operation, machine, clocks[formulation.grid.calendars[machine]])
        if formulation.task.changeovers:
            _add_changeovers(formulation, queue, machine, clock)


def _add_breaks(formulation: Formulation, operation: Operation, machine: int, clock: "_WorkClock") -> None:
    formulation.budget.check()
    model, length, on = formulation.model, operation.lengths[machine], operation.on[machine]
    if (end := operation.paused_end) is None:
        clock.keep_clear(operation.start, length, 0, on)
        return
    # Some of the work lies in the first stretch, and some in the last.
    margin = int(length > 0 and not formulation.admits_limit_cases)
    clock.keep_clear(operation.start, margin, 0, on)
    clock.keep_clear(end, 0, margin, on)
    model.add(clock.at(end) == clock.at(operation.start) + length).only_enforce_if(on)
    model.add(end >= operation.start + length if length else end == operation.start).only_enforce_if(on)


def _add_changeovers(
    formulation: Formulation, queue: list[Operation], machine: int, clock: "_WorkClock | None"
) -> None:
    """The machine's operations form a circuit. Each waits for the one before it, and then for its setup."""
    model, task = formulation.model, formulation.task
    assert task.changeovers is not None
    for (before, after), arc in _new_circuit(formulation, queue, machine).items():
        if after is None:
            continue
        setup = formulation.grid.ticks(task.changeovers.between(machine, before.job if before else None, after.job))
        formulation.setups[after.job].setdefault(machine, []).append(setup * arc)
        free = before.leaves if before else 0
        model.add(free + setup <= after.start).only_enforce_if(arc)
        if clock and setup:
            model.add(clock.at(free) + setup <= clock.at(after.start)).only_enforce_if(arc)
        if before:
            _take_turns(formulation, before, after, [arc])


def _new_circuit(formulation: Formulation, queue: list[Operation], machine: int) -> Arcs:
    model, is_open = formulation.model, formulation.task.is_open_shop
    nodes: dict[Operation | None, int] = {node: number for number, node in enumerate([None, *queue])}
    arcs = formulation.arcs[machine] = {}
    for before, after in permutations(nodes, 2):
        if not (before and after) or before.job != after.job or is_open or before.step < after.step:
            formulation.budget.check()
            arcs[before, after] = model.new_bool_var("")
    absent = [(nodes[own], nodes[own], ~own.on[machine]) for own in queue if own.is_optional]
    if len(absent) == len(queue):
        is_idle = arcs[None, None] = model.new_bool_var("")
        model.add_bool_and([is_absent for *_, is_absent in absent]).only_enforce_if(is_idle)
    model.add_circuit([*((nodes[before], nodes[after], arc) for (before, after), arc in arcs.items()), *absent])
    return arcs


class _WorkClock:
    """A calendar's working time since the start. Shifts cost the same whatever the horizon: time counts in periods."""

    def __init__(self, formulation: Formulation, calendar: Calendar) -> None:
        self._formulation, self._calendar, self._horizon = formulation, calendar, formulation.grid.horizon
        self._period = int(calendar.period)
        self._work_in_period = _work_before(self._period, calendar.pattern())
        # By the id of a time, which is kept so that the id stays its own.
        self._readings: dict[int, tuple[Expression, Expression]] = {}
        self._divided: dict[int, tuple[Expression, IntVar, IntVar]] = {}

    def keep_clear(self, time: IntVar, before: int, after: int, condition: IntVar) -> None:
        """Under the condition, the time is in no break, nor less than so many ticks before or after one."""
        parts = [(time, list(self._calendar.breaks))]
        if self._period:
            parts.append((self._divide(time)[1], self._calendar.pattern()))
        for variable, breaks in parts:
            barred = [[int(begin) - before + 1, int(end) + after - 1] for begin, end in breaks]
            allowed = Domain.from_intervals([own for own in barred if own[0] <= own[1]]).complement()
            self._formulation.model.add_linear_expression_in_domain(variable, allowed).only_enforce_if(condition)

    def at(self, time: Expression) -> Expression:
        if isinstance(time, int):
            return _work_before(self._shift_work(time), self._single_breaks())
        if id(time) not in self._readings:
            work = time
            if self._period:
                periods, rest = self._divide(time)
                work = self._work_in_period * periods + self._without(rest, self._calendar.pattern(), self._period)
            self._readings[id(time)] = time, self._without(work, self._single_breaks(), self._horizon)
        return self._readings[id(time)][1]

    def _shift_work(self, time: int) -> int:
        """The working time if there were only the recurring breaks."""
        periods, rest = divmod(time, self._period) if self._period else (0, time)
        return periods * self._work_in_period + _work_before(rest, self._calendar.pattern())

    def _single_breaks(self) -> list[Interval]:
        """On the clock of `_shift_work`."""
        return [
            (self._shift_work(max(0, int(begin))), self._shift_work(int(end))) for begin, end in self._calendar.breaks
        ]

    def _divide(self, time: Expression) -> tuple[IntVar, IntVar]:
        if id(time) not in self._divided:
            model = self._formulation.model
            periods, rest = (
                model.new_int_var(0, most, "") for most in (self._horizon // self._period, self._period - 1)
            )
            model.add(time == self._period * periods + rest)
            self._divided[id(time)] = time, periods, rest
        return self._divided[id(time)][1:]

    def _without(self, time: Expression, breaks: Sequence[Interval], latest: int) -> Expression:
        """The time less the breaks before it. It picks the stretch of work or the break in which it lies."""
        marks = sorted({0, latest, *(int(mark) for own in breaks for mark in own if 0 < mark < latest)})
        works = [_work_before(mark, breaks) for mark in marks]
        if works[-1] == latest:
            return time
        model = self._formulation.model
        work, is_there = model.new_int_var(0, works[-1], ""), [model.new_bool_var("") for _ in marks[1:]]
        model.add_exactly_one(is_there)
        for literal, (begin, end), (least, most) in zip(is_there, pairwise(marks), pairwise(works)):
            model.add_linear_constraint(time, begin, end).only_enforce_if(literal)
            model.add_linear_constraint(work, least, most).only_enforce_if(literal)
            if least < most:
                model.add(work == time - begin + least).only_enforce_if(literal)
        return work


def _work_before(time: int, breaks: Sequence[Interval]) -> int:
    return time - int(sum(max(0, min(end, time) - max(begin, 0)) for begin, end in breaks))


def add_resources(formulation: Formulation) -> None:
    model, task = formulation.model, formulation.task
    if Feature.RESOURCES not in task.features:
        return
    intervals = {}
    for operation in formulation.all_operations:
        formulation.budget.check()
        conditions = formulation.if_accepted(operation.job)
        if operation.paused_end is None and isinstance(length := operation.length, int):
            is_there = conditions[0] if conditions else True
            intervals[operation] = model.new_optional_fixed_size_interval_var(operation.start, length, is_there, "")
        else:
            intervals[operation] = formulation.new_interval(operation.start, operation.end, conditions)
    for _, capacity, need in task.resources:
        unit, holders = common_unit(need), [operation for operation in intervals if need[operation.job]]
        needs = [most_units(need[operation.job], unit) for operation in holders]
        if sum(needs) > (room := most_units(capacity, unit)):
            model.add_cumulative([intervals[operation] for operation in holders], needs, room)
            formulation.largest = max(formulation.largest, room * formulation.grid.horizon)
    # A limit on the load cannot see that jobs which clash over different resources must all run in turn.
    lasting = [job for job, own in enumerate(formulation.grid.operations) if all(all(each.values()) for each in own)]
    for clique in _clashing_jobs(task, lasting) if len(lasting) <= Parameters.most_jobs_for_cliques else ():
        model.add_no_overlap([interval for operation, interval in intervals.items() if operation.job in clique])


def _clashing_jobs(task: Task, jobs: list[int]) -> list[tuple[int, ...]]:
    """Sets of which no two fit together. One is grown from each job, the longest jobs first."""
    order, cliques = sorted(jobs, key=task.times.base.__getitem__, reverse=True), set[tuple[int, ...]]()
    clashes = {
        job: {other for other in jobs if any(need[job] + need[other] > most for _, most, need in task.resources)}
        for job in jobs
    }
    for first in order:
        clique = {first}
        for job in order:
            if clique <= clashes[job]:
                clique.add(job)
        cliques.add(tuple(sorted(clique)))
    return sorted(clique for clique in cliques if len(clique) > 2)


def add_tour(formulation: Formulation) -> None:
    """An arc is as long as the least time from one job's start to the next one's (Piehler, 1960)."""
    if formulation.encoding is not Encoding.TOUR:
        return
    grid, changeovers = formulation.grid, formulation.task.changeovers
    offsets = [[0, *accumulate(length for _, length in route)] for route in grid.visits]

    def setup(machine: int, before: int | None, job: int) -> int:
        return grid.ticks(changeovers.between(machine, before, job)) if changeovers else 0

    def distance(before: Operation | None, after: Operation | None) -> int:
        if before is None or after is None:
            return setup(0, None, after.job) if after else offsets[before.job][-1] if before else 0
        passes = enumerate(zip(offsets[before.job][1:], offsets[after.job]))
        return max(leaves + setup(machine, before.job, after.job) - arrives for machine, (leaves, arrives) in passes)

    arcs = _new_circuit(formulation, [own[0] for own in formulation.operations], 0)
    distances = [distance(*pair) for pair in arcs]
    formulation.tour_length = LinearExpr.weighted_sum(list(arcs.values()), distances)
