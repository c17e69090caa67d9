"""Any criteria in every preemptive model, by branch and bound over the order of events."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sched_cli.model.numbers import Number, divide
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible
from sched_cli.solvers.preemption.branch_and_bound import (
    Due,
    Relaxation,
    branch_and_bound,
    exchanged_pairs,
    postponed_pairs,
)
from sched_cli.solvers.preemption.conditions import (
    ANY_MACHINES,
    FLEXIBLE,
    WINDOWS,
    misfit_for_question,
    missed_window,
    shortest_lengths,
)
from sched_cli.solvers.preemption.interval_program import Interval, realised
from sched_cli.solvers.preemption.timetables import Stretch, Workshop
from sched_cli.solvers.support.conditions.criteria import criteria_of
from sched_cli.solvers.support.linear.expressions import Linear, Point, constant, linear_sum
from sched_cli.solvers.support.linear.tableau import Tableau

_MOST_UNITS = 30


class PreemptiveSearch(Solver):
    """It builds the schedule from one event to the next, which fits every model and is the slowest way."""

    name = "preemptive-search"
    method = Method.EXPONENTIAL
    running_time = "an exact linear program for each of up to (3n)! orders of events"
    source = "Land and Doig (1960); Lawler and Labetoulle (1978)"
    conditions = f"Preemption of some or all jobs on any machines; at most {_MOST_UNITS} jobs or operations."
    handles = ANY_MACHINES | WINDOWS | FLEXIBLE | {Feature.PRECEDENCE}
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if Feature.PREEMPTION not in task.features:
            return "it is for preemption"
        if sum(map(len, task.listed_operations or ())) > _MOST_UNITS:
            return f"it takes at most {_MOST_UNITS} jobs or operations"
        return misfit_for_question(task, _MOST_UNITS)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        return infeasible(reason) if (reason := missed_window(task)) else branch_and_bound(EventOrders(task), budget)


class _Placement(NamedTuple):
    """Where a unit runs, and since when."""

    pool: int
    machine: int
    since: Linear


class _End(NamedTuple):
    unit: int
    placement: _Placement
    time: Linear


class _Events(NamedTuple):
    """The events so far."""

    time: Linear
    dates: int  # how many of the fixed dates have passed
    left: Mapping[int, Linear]  # the work of each unit that has not ended
    held: Mapping[int, _Placement]  # the running units that cannot be interrupted
    intervals: tuple[Interval, ...] = ()
    ends: tuple[_End, ...] = ()


class EventOrders(Relaxation[_Events]):
    """A decision is the next event: a unit ends, one that cannot be interrupted starts, or a fixed date comes.

    Between two events the same units are available, so an interval of variable length and their shares of it say all.
    The fixed dates are the releases, and the deadlines of jobs whose completion costs nothing.
    """

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.shop, self.completion = Workshop(task), self.criteria.completion
        self.deadline_of = {job: self.criteria.spans[job].high for job in self._jobs_without_own_end()}
        self.dates = sorted({*task.release, *self.deadline_of.values()})
        self.ends_after = self._dominance()
        self.pace = [0 if unit.instant else divide(1, max(unit.rates.values())) for unit in self.shop.units]
        chains = [Due([job, *before], self.completion[job]) for job, before in self.ends_after.items()]
        self.dues = self.criteria.dues + chains

    def root(self) -> _Events:
        left = {number: unit.work - self.criteria.compression[unit.job] for number, unit in enumerate(self.shop.units)}
        for before, after in self.task.precedence:
            length = linear_sum(left[unit] * self.pace[unit] for unit in self.shop.units_of[after])
            self.tableau.at_most(self.completion[before] + length, self.completion[after])
        return _Events(constant(self.task.start), 1, left, {})

    def cutting_planes(self, state: _Events, point: Point) -> Iterator[Linear]:
        """The work that is left must fit: each job's on its own, and that of jobs that are due together."""
        now, left = state.time.at(point), {unit: work.at(point) for unit, work in state.left.items()}
        for start, rates, end in self._loads(state):
            begin = now if start is None else start
            if begin + sum(left[unit] * rate for unit, rate in rates.items()) > end.at(point):
                work = linear_sum(state.left[unit] * rate for unit, rate in rates.items())
                yield end - work - (state.time if start is None else start)

    def branches(self, state: _Events, point: Point, tableau: Tableau) -> Iterator[tuple[_Events, Tableau]]:
        if not state.left:
            return
        units, tableau = self.shop.units, tableau.copy()
        ready = [
            number
            for number in state.left
            if self.task.release[units[number].job] <= self.dates[state.dates - 1]
            and not any(other in state.left for other in units[number].after)
            and not any(units[other].job == units[number].job for other in state.held)
        ]
        state = self._after_interval(state, [number for number in ready if units[number].interruptible], tableau)
        for number, placement in state.held.items():
            yield self._ended(state, number, placement, tableau.copy())
        if self.task.is_open_shop and all(self.task.preemptive):
            yield from (self._job_ended(state, job, tableau.copy()) for job in sorted({units[n].job for n in ready}))
        else:
            yield from (event for number in ready for event in self._events_of(state, number, tableau))
        if state.dates < len(self.dates):
            yield self._at_next_date(state, tableau.copy())

    def schedule(self, state: _Events, point: Point) -> Schedule | None:
        if state.left:
            return None
        instant = {unit for unit, placement, _ in state.ends if placement.pool in self.shop.units[unit].instant}
        stretches = [stretch for stretch in realised(state.intervals, point) if stretch.unit not in instant]
        shared = {stretch.unit for stretch in stretches}
        for unit, placement, time in state.ends:
            if unit not in shared:
                stretches.append(Stretch(unit, placement.machine, placement.since.at(point), time.at(point)))
        return self.shop.schedule(stretches, self.criteria.compression_at(point))

    def _after_interval(self, state: _Events, sharing: list[int], tableau: Tableau) -> _Events:
        """Time passes. The held units run throughout, and these share the other machines."""
        length, units = tableau.variable(), self.shop.units
        time, taken = state.time + length, {placement.machine for placement in state.held.values()}
        if state.dates < len(self.dates):
            tableau.at_most(time, self.dates[state.dates])
        pools = [[machine for machine in pool if machine not in taken] for pool in self.shop.pools]
        interval, left = Interval(tableau, self.shop, (state.time, time), sharing, pools), dict(state.left)
        for unit, done in interval.work_done():
            left[unit] -= done
        for unit, placement in state.held.items():
            left[unit] -= length * units[unit].rates[placement.pool]
        for unit in (*sharing, *state.held):
            tableau.at_most(0, left[unit])
        return state._replace(time=time, left=left, intervals=(*state.intervals, interval))

    def _events_of(self, state: _Events, number: int, tableau: Tableau) -> Iterator[tuple[_Events, Tableau]]:
        """The unit ends or, if it cannot be interrupted, takes a machine of some pool."""
        unit, pools = self.shop.units[number], state.intervals[-1].pools
        if number in self.deadline_of or any(other in state.left for other in self.ends_after.get(number, ())):
            return
        instants, placements = (
            [_Placement(p, pools[p][0], state.time) for p in own if pools[p]] for own in (unit.instant, unit.rates)
        )
        # Even a unit that has no work left needs a machine to end on.
        for placement in (instants + placements if unit.interruptible else instants)[:1]:
            yield self._ended(state, number, placement, tableau.copy())
        for placement in () if unit.interruptible or instants else placements:
            yield state._replace(held={**state.held, number: placement}), tableau.copy()

    def _ended(self, state: _Events, number: int, placement: _Placement, tableau: Tableau) -> tuple[_Events, Tableau]:
        unit = self.shop.units[number]
        if placement.pool not in unit.instant:
            tableau.equal(state.left[number], 0)
        tableau.at_most(state.time, self.completion[unit.job])
        left = {other: work for other, work in state.left.items() if other != number}
        held = {other: own for other, own in state.held.items() if other != number}
        return state._replace(left=left, held=held, ends=(*state.ends, _End(number, placement, state.time))), tableau

    def _job_ended(self, state: _Events, job: int, tableau: Tableau) -> tuple[_Events, Tableau]:
        """Where no operation waits for another of its job, the order of their own ends does not matter."""
        for number in self.shop.units_of[job]:
            pool = next(iter(self.shop.units[number].instant or self.shop.units[number].rates))
            state, tableau = self._ended(state, number, _Placement(pool, self.shop.pools[pool][0], state.time), tableau)
        return state, tableau

    def _at_next_date(self, state: _Events, tableau: Tableau) -> tuple[_Events, Tableau]:
        date = self.dates[state.dates]
        tableau.equal(state.time, date)
        due = [job for job in state.left if self.deadline_of.get(job) == date]
        for job in due:
            tableau.equal(state.left[job], 0)
        left = {unit: work for unit, work in state.left.items() if unit not in due}
        return state._replace(time=constant(date), dates=state.dates + 1, left=left), tableau

    def _loads(self, state: _Events) -> Iterator[tuple[Number | None, dict[int, Number], Linear]]:
        """A start (None for now), the least time that some units need for each unit of work, and when they are due."""
        task, units = self.task, self.shop.units
        waiting = [[unit for unit in own if unit in state.left] for own in self.shop.units_of]
        for job, own in enumerate(waiting):
            if own:
                start = task.release[job] if task.release[job] > self.dates[state.dates - 1] else None
                yield start, {unit: self.pace[unit] for unit in own}, self.completion[job]
        width = divide(sum(task.speeds), max(task.speeds))
        for jobs, time in self.dues:
            groups: dict[tuple[int, ...], dict[int, Number]] = {}
            for unit in (unit for job in jobs for unit in waiting[job]):
                if Feature.SHOP in task.features:
                    groups.setdefault(tuple(units[unit].rates), {})[unit] = self.pace[unit]
                else:
                    groups.setdefault((), {})[unit] = divide(self.pace[unit], width)
            yield from ((None, rates, time) for rates in groups.values())

    def _jobs_without_own_end(self) -> list[int]:
        """Those whose end matters only by a deadline, so that it need not be an event."""
        task = self.task
        if Feature.SHOP in task.features:
            return []
        counted = {before for before, _ in task.precedence}.union(*(measure.costs for measure in criteria_of(task)))
        shortest = shortest_lengths(task)
        return [job for job in task.jobs if job not in counted and shortest[job] and self.shop.units[job].interruptible]

    def _dominance(self) -> dict[int, list[int]]:
        """By job, those that end before it. A job's end may be declared long after its work is done."""
        task, shortest = self.task, shortest_lengths(self.task)
        if Feature.SHOP in task.features:
            return {}
        jobs = [job for job in task.jobs if task.preemptive[job] and shortest[job] and job not in self.deadline_of]
        last = set(jobs) - {before for before, _ in task.precedence} if all(task.preemptive) else ()
        pairs = postponed_pairs(task, jobs, last)
        if task.listed_operations is None and not task.precedence:
            postponed = {second for _, second in pairs}
            others = [job for job in jobs if job not in postponed and not task.most_compression[job]]
            pairs |= exchanged_pairs(task, others)
        return {job: before for job in jobs if (before := [other for other in jobs if (other, job) in pairs])}
