"""Any criteria with controllable times, by branch and bound over the order of the jobs or of their deadlines."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, Number, divide
from sched_cli.model.result import Method
from sched_cli.model.schedule import Piece, Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver, infeasible
from sched_cli.solvers.preemption.branch_and_bound import Relaxation, branch_and_bound, postponed_pairs
from sched_cli.solvers.preemption.conditions import (
    FLEXIBLE,
    UNIFORM_MACHINES,
    WINDOWS,
    inherited_windows,
    misfit_for_compression,
    missed_window,
    predecessors,
)
from sched_cli.solvers.preemption.timetables import Stretch, Workshop, in_order_of_completion, most_urgent_first
from sched_cli.solvers.support.linear.expressions import Linear, Point, constant, linear_sum
from sched_cli.solvers.support.linear.tableau import Tableau

_MOST_JOBS = 60


class CompressionSearch(Solver):
    """It orders jobs, or under preemption their ends, only where the linear program makes them clash."""

    name = "compression-search"
    method = Method.EXPONENTIAL
    running_time = "an exact linear program for each of up to n! m^n orders"
    source = "Land and Doig (1960); Horn (1974)"
    conditions = f"Controllable times on one machine, or on P or Q without preemption; at most {_MOST_JOBS} jobs."
    handles = UNIFORM_MACHINES | WINDOWS | FLEXIBLE | {Feature.PRECEDENCE}
    is_anytime = True

    def misfit(self, task: Task) -> str | None:
        if objection := misfit_for_compression(task, _MOST_JOBS):
            return objection
        if Feature.PREEMPTION in task.features and task.machines > 1:
            return "it takes preemption only on one machine"
        if Feature.PREEMPTION in task.features and task.precedence and not all(task.preemptive):
            return "it takes precedence only if all jobs are preemptive or none is"
        return None

    def solve(self, task: Task, budget: Budget) -> Outcome:
        if reason := missed_window(task):
            return infeasible(reason)
        if Feature.PREEMPTION in task.features:
            return branch_and_bound(DeadlineOrders(task), budget)
        return branch_and_bound(JobOrders(task), budget)


class _Orders(NamedTuple):
    """All by job."""

    machine: tuple[int | None, ...]
    before: tuple[frozenset[int], ...]  # the jobs that end before it starts


class JobOrders(Relaxation[_Orders]):
    """Without preemption. A decision is a job's machine, and then the order of the two jobs that overlap the most."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.shop, self.ends = Workshop(task), self.criteria.completion
        self.work = [length - cut for length, cut in zip(task.times.base, self.criteria.compression)]
        self.lengths = [work * divide(1, max(task.speeds)) for work in self.work]
        if len(self.shop.pools) > 1:  # a slower machine adds to the length
            self.lengths = [length + self.tableau.variable() for length in self.lengths]
        self.starts = [end - length for end, length in zip(self.ends, self.lengths)]

    def root(self) -> _Orders:
        task, count = self.task, len(self.ends)
        state = _Orders((0 if task.machines == 1 else None,) * count, (frozenset(),) * count)
        for start, time in zip(self.starts, task.release):
            self.tableau.at_most(time, start)
        is_free_order = not task.features & {Feature.SEVERAL_MACHINES, Feature.RELEASES, Feature.PRECEDENCE}
        for first, second in sorted(postponed_pairs(task, task.jobs, task.jobs)) if is_free_order else task.precedence:
            state = self._ordered(state, first, second, self.tableau)
        return state

    def cutting_planes(self, state: _Orders, point: Point) -> Iterator[Linear]:
        """Jobs that are due together must fit between the first release among them and that time."""
        release, lengths = self.task.release, [length.at(point) for length in self.lengths]
        for jobs, due in (*zip(state.before, self.starts), *self.criteria.dues):
            groups = [([job for job in jobs if state.machine[job] == own], 1) for own in set(state.machine) - {None}]
            if None in state.machine:
                groups.append((list(jobs), self.task.machines))
            for group, width in groups:
                group.sort(key=release.__getitem__, reverse=True)
                load: Number = 0
                end, later = due.at(point), []
                for count, job in enumerate(group, 1):
                    load += lengths[job]
                    if (time := release[job] + divide(load, width)) > end:
                        end, later = time, group[:count]
                if later:
                    yield due - release[later[-1]] - linear_sum(self.lengths[job] for job in later) * divide(1, width)

    def branches(self, state: _Orders, point: Point, tableau: Tableau) -> Iterator[tuple[_Orders, Tableau]]:
        if None in state.machine:
            yield from self._assignments(state, tableau)
            return
        starts, ends = [start.at(point) for start in self.starts], [end.at(point) for end in self.ends]
        depth, *pair = max(
            (
                (min(ends[i] - starts[j], ends[j] - starts[i]), i, j)
                for i, j in combinations(self.task.jobs, 2)
                if state.machine[i] == state.machine[j]
            ),
            default=(0, 0, 0),
        )
        for first, second in (pair, pair[::-1]) if depth > 0 else ():
            child = tableau.copy()
            yield self._ordered(state, first, second, child), child

    def schedule(self, state: _Orders, point: Point) -> Schedule | None:
        stretches = []
        for job in sorted(self.task.jobs, key=lambda job: len(state.before[job])):
            if (machine := state.machine[job]) is None:
                return None
            stretches.append(Stretch(job, machine, self.starts[job].at(point), self.ends[job].at(point)))
        return self.shop.schedule(stretches, self.criteria.compression_at(point))

    def _ordered(self, state: _Orders, first: int, second: int, tableau: Tableau) -> _Orders:
        tableau.at_most(self.ends[first], self.starts[second])
        earlier = state.before[first] | {first}
        before = [own | earlier if job == second or second in own else own for job, own in enumerate(state.before)]
        return state._replace(before=tuple(before))

    def _assignments(self, state: _Orders, tableau: Tableau) -> Iterator[tuple[_Orders, Tableau]]:
        """The longest job without a machine takes each one in use, or the first vacant one of a pool."""
        job = max((job for job, own in enumerate(state.machine) if own is None), key=self.task.times.base.__getitem__)
        for pool in self.shop.pools:
            for machine in pool[: len(set(pool) & set(state.machine)) + 1]:
                child = tableau.copy()
                child.equal(self.lengths[job] * self.task.speeds[machine], self.work[job])
                yield state._replace(machine=(*state.machine[:job], machine, *state.machine[job + 1 :])), child


class _Item(NamedTuple):
    """A job, or the part of one that lies before a release date."""

    opens: Number
    length: Linear


class _DueSet(NamedTuple):
    """Items that end by a time, which may be a variable."""

    time: Linear
    items: frozenset[int]


class _Decisions(NamedTuple):
    items: tuple[_Item, ...]  # the jobs first
    dues: tuple[_DueSet, ...]  # the fixed dates first, in order
    across: Mapping[Number, int]  # by release date, the job that starts just before it and runs through it


class DeadlineOrders(Relaxation[_Decisions]):
    """On one machine, preemptive work can be scheduled if it fits between every release and every due time.

    One decision orders two such times. The other concerns a job that must stay whole: it counts as preemptive until
    the earliest-deadline rule interrupts it at some release date, and then it goes before, after or across that date.
    """

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.dates = sorted({*task.release, *(span.high for span in self.criteria.spans)})
        pace = divide(1, task.speeds[0])
        self.lengths = [(length - cut) * pace for length, cut in zip(task.times.base, self.criteria.compression)]

    def root(self) -> _Decisions:
        task, criteria, before = self.task, self.criteria, predecessors(self.task)

        def due_set(jobs: Iterable[int], time: Linear) -> _DueSet:
            """The jobs are due by then, and so are all their predecessors."""
            items = frozenset(jobs)
            while earlier := {other for job in items for other in before[job]} - items:
                items |= earlier
            return _DueSet(time, items)

        latest = [span.high for span in criteria.spans]
        dues = [due_set((job for job in task.jobs if latest[job] <= date), constant(date)) for date in self.dates]
        dues += [due_set(*due) for due in criteria.levels]
        dues += [due_set([job], criteria.completion[job]) for job in sorted(criteria.timed_jobs)]
        return _Decisions(tuple(map(_Item, inherited_windows(task)[0], self.lengths)), tuple(dues), {})

    def cutting_planes(self, state: _Decisions, point: Point) -> Iterator[Linear]:
        items, lengths = state.items, [item.length.at(point) for item in state.items]
        for time, due in state.dues:
            now = time.at(point)
            end, inside = _soonest_end(state, lengths, due)
            if end > now:
                yield time - items[inside[-1]].opens - linear_sum(items[item].length for item in inside)
            # Not even a job of length 0 can end while another runs across its release date.
            for date, job in state.across.items():
                if date + lengths[job] > now and any(items[item].opens >= date for item in due):
                    yield time - date - items[job].length

    def branches(self, state: _Decisions, point: Point, tableau: Tableau) -> Iterator[tuple[_Decisions, Tableau]]:
        if pair := self._overloaded_pair(state, point):
            for first, second in (pair, pair[::-1]):
                child, dues = tableau.copy(), list(state.dues)
                child.at_most(dues[first].time, dues[second].time)
                dues[second] = _DueSet(dues[second].time, dues[first].items | dues[second].items)
                yield state._replace(dues=tuple(dues)), child
            return
        pieces = self._by_deadlines(state, point)
        counts = Counter(piece.job for piece in pieces)
        if broken := [piece for piece in pieces if counts[piece.job] > 1 and not self.task.preemptive[piece.job]]:
            yield from self._sides(state, broken[0].job, broken[0].end, tableau)

    def schedule(self, state: _Decisions, point: Point) -> Schedule:
        last_first = dict.fromkeys(piece.job for piece in reversed(self._by_deadlines(state, point)))
        return in_order_of_completion(self.task, reversed(last_first), self.criteria.compression_at(point))

    def _overloaded_pair(self, state: _Decisions, point: Point) -> tuple[int, int] | None:
        """The first due set that is overloaded, after the earlier one that adds the most to it."""
        dues, lengths = state.dues, [item.length.at(point) for item in state.items]
        times = sorted((own.time.at(point), number) for number, own in enumerate(dues))
        due: frozenset[int] = frozenset()
        for place, (time, number) in enumerate(times):
            due |= dues[number].items
            end, inside = _soonest_end(state, lengths, due)
            if end > time:
                missing = set(inside) - dues[number].items
                loads = [
                    (sum(lengths[item] for item in added), rank)
                    for rank in range(place)
                    if (added := missing & dues[times[rank][1]].items)
                ]
                return times[max(loads)[1]][1], number
        return None

    def _by_deadlines(self, state: _Decisions, point: Point) -> list[Piece]:
        """The earliest-deadline rule at the point. Only the jobs that run across a date are kept whole."""
        deadlines: list[Number] = [INFINITY] * len(state.items)
        for time, items in state.dues:
            now = time.at(point)
            for item in items:
                deadlines[item] = min(deadlines[item], now)
        release = [state.items[job].opens for job in self.task.jobs]
        for date, job in sorted(state.across.items(), reverse=True):
            end = date + state.items[job].length.at(point)
            start = end - self.lengths[job].at(point)
            release = [end if start < time < end else time for time in release]
            release[job], deadlines[job] = start, -INFINITY
        compression = self.criteria.compression_at(point)
        return most_urgent_first(replace(self.task, release=release), lambda job, _: deadlines[job], compression)

    def _sides(
        self, state: _Decisions, job: int, time: Number, tableau: Tableau
    ) -> Iterator[tuple[_Decisions, Tableau]]:
        """The job ends by the next release date, starts from it on, or runs across it and perhaps earlier ones.

        It was interrupted at this time, by that release or by a job that runs across it.
        """
        items, dues, across = state
        releases = sorted({release for release in self.task.release if release >= items[job].opens})
        date = next(release for release in releases if release >= time)
        yield state._replace(dues=self._closing(dues, job, date)), tableau.copy()
        yield state._replace(items=(*items[:job], _Item(date, self.lengths[job]), *items[job + 1 :])), tableau.copy()
        for previous, first in pairwise(releases[: releases.index(date) + 1]):
            if first in across:
                continue
            child = tableau.copy()
            head = _Item(previous, child.variable())
            tail = _Item(first, self.lengths[job] - head.length)
            child.at_most(head.length, first - previous)
            child.at_most(date, first + tail.length)
            both = (*dues, _DueSet(first + tail.length, frozenset({job})))
            both = tuple(_DueSet(time, due | {len(items)} if job in due else due) for time, due in both)
            parts = (*items[:job], tail, *items[job + 1 :], head)
            yield _Decisions(parts, self._closing(both, len(items), first), {**across, first: job}), child

    def _closing(self, dues: tuple[_DueSet, ...], item: int, date: Number) -> tuple[_DueSet, ...]:
        """The due sets, with the item due at this fixed date and at all later ones."""
        later = range(self.dates.index(date), len(self.dates))
        return tuple(_DueSet(time, due | {item} if number in later else due) for number, (time, due) in enumerate(dues))


def _soonest_end(state: _Decisions, lengths: list[Number], items: Iterable[int]) -> tuple[Number, list[int]]:
    """When the items can all be done, and those that then run without a break, from the last released to the first."""
    order = sorted(items, key=lambda item: state.items[item].opens, reverse=True)
    load: Number = 0
    end: Number = -INFINITY
    count = 0
    for place, item in enumerate(order, 1):
        load += lengths[item]
        if (time := state.items[item].opens + load) > end:
            end, count = time, place
    return end, order[:count]
