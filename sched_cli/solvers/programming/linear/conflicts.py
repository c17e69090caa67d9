"""Controllable jobs on one machine, or without preemption on several, by settling only the conflicts that arise."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple, TypeVar

from sched_cli.model.numbers import INFINITY, Number, divide
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.preemption.conditions import inherited_windows, interruptible
from sched_cli.solvers.preemption.priorities import in_order_of_completion
from sched_cli.solvers.preemption.stretches import Stretch, Workshop
from sched_cli.solvers.programming.linear.branching import Relaxation
from sched_cli.solvers.programming.linear.dominance import is_as_urgent, is_free_in_sums
from sched_cli.solvers.programming.linear.expressions import Linear, Point, linear_sum
from sched_cli.solvers.programming.linear.tableau import Tableau

_Item = TypeVar("_Item")


class _Decisions(NamedTuple):
    """All by job."""

    machine: tuple[int | None, ...]
    before: tuple[frozenset[int], ...]  # the jobs that end before it ends or, if it stays whole, before it starts
    opens: tuple[Number, ...]  # it starts no sooner
    begun_by: tuple[Number, ...]  # it starts no later


class _Times(NamedTuple):
    ends: list[Number]
    lengths: list[Number]
    order: list[int]  # of completion


class Conflicts(Relaxation[_Decisions]):
    """A decision is a job's machine, which of two jobs ends first, or on which side of a release a whole job starts.

    The variables are just each job's end and length. They can be scheduled if no job ends within one that stays
    whole, and if the work between any release and any end fits there.
    """

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.shop, self.may_stop, self.ends = Workshop(task), interruptible(task), self.criteria.completion
        self.work = [length - cut for length, cut in zip(task.times.base, self.criteria.cuts)]
        self.lengths = [work * divide(1, max(task.speeds)) for work in self.work]
        if len(self.shop.pools) > 1:
            self.lengths = [length + self.tableau.variable() for length in self.lengths]
        self.starts = [end - length for end, length in zip(self.ends, self.lengths)]

    def root(self) -> _Decisions:
        task, count = self.task, len(self.ends)
        opens = tuple(inherited_windows(task)[0])
        state = _Decisions(
            (0 if task.machines == 1 else None,) * count, (frozenset(),) * count, opens, (INFINITY,) * count
        )
        for start, time in zip(self.starts, opens):
            self.tableau.at_most(time, start)
        for first, second in task.precedence:
            state = self._ordered(state, first, second, self.tableau)
        # A preemptive job that pays nothing for ending later may as well end as late as its deadlines allow.
        for first, second in () if task.precedence else permutations(task.jobs, 2):
            is_open = first not in state.before[second] and second not in state.before[first]
            if (
                is_open
                and self.may_stop[second]
                and is_free_in_sums(task, second)
                and is_as_urgent(task, first, second)
            ):
                state = self._ordered(state, first, second, self.tableau)
        return state

    def cuts(self, state: _Decisions, point: Point) -> Iterator[Linear]:
        times = self._times(state, point)
        dues = [([job, *state.before[job]], self.ends[job]) for job in self.task.jobs if state.before[job]]
        for jobs, due in (*dues, *self.criteria.dues):
            groups = [([job for job in jobs if state.machine[job] == own], 1) for own in set(state.machine) - {None}]
            if None in state.machine:
                groups.append((list(jobs), self.task.machines))
            for group, width in groups:
                end, start, later = max(
                    self._loads(state, times, group, width), key=lambda load: load[0], default=(0, 0, [])
                )
                if later and end > due.at(point):
                    yield due - start - linear_sum(self.lengths[job] for job in later) * divide(1, width)

    def branches(self, state: _Decisions, point: Point, tableau: Tableau) -> Iterator[tuple[_Decisions, Tableau]]:
        if None in state.machine:
            yield from self._assignments(state, tableau)
            return
        times = self._times(state, point)
        pair, straddle = self._overlap(state, times), None
        if pair is None:
            pair, straddle = self._overload(state, times)
        if pair is not None:
            for first, second in (pair, pair[::-1]):
                child = tableau.copy()
                yield self._ordered(state, first, second, child), child
        elif straddle is not None:
            (job, time), early, late = straddle, tableau.copy(), tableau.copy()
            early.at_most(self.starts[job], time)
            late.at_most(time, self.starts[job])
            yield state._replace(begun_by=_with(state.begun_by, job, time)), early
            yield state._replace(opens=_with(state.opens, job, time)), late

    def schedule(self, state: _Decisions, point: Point) -> Schedule | None:
        task, times = self.task, self._times(state, point)
        compression = [cut.at(point) for cut in self.criteria.cuts]
        if task.machines == 1:
            return in_order_of_completion(task, times.order, compression)
        stretches = []
        for job in times.order:
            if (machine := state.machine[job]) is None:
                return None
            length = divide(self.work[job].at(point), task.speeds[machine])
            stretches.append(Stretch(job, machine, times.ends[job] - length, times.ends[job]))
        return self.shop.schedule(stretches, compression)

    def _times(self, state: _Decisions, point: Point) -> _Times:
        ends, lengths = [end.at(point) for end in self.ends], [length.at(point) for length in self.lengths]
        return _Times(ends, lengths, sorted(self.task.jobs, key=lambda job: (ends[job], len(state.before[job]))))

    def _loads(
        self, state: _Decisions, times: _Times, jobs: list[int], width: int
    ) -> Iterator[tuple[Number, Linear | Number, list[int]]]:
        """When some of the jobs end at the soonest on so many machines, when they can begin, and which they are."""
        jobs.sort(key=state.opens.__getitem__, reverse=True)
        load: Number = 0
        for count, job in enumerate(jobs, 1):
            load += times.lengths[job]
            yield state.opens[job] + divide(load, width), state.opens[job], jobs[:count]
            if width == 1 and not self.may_stop[job]:
                later = [other for other in jobs if other != job and self._follows(state, other, job)]
                yield times.ends[job] + sum(times.lengths[other] for other in later), self.starts[job], [job, *later]

    def _follows(self, state: _Decisions, job: int, whole: int) -> bool:
        """Whether all the job's work comes after a job on its machine that stays whole."""
        return state.opens[job] >= state.begun_by[whole] or (whole in state.before[job] and not self.may_stop[job])

    def _overlap(self, state: _Decisions, times: _Times) -> tuple[int, int] | None:
        """The two jobs on one machine of which one ends furthest within the other, which stays whole."""
        overlaps = [
            (min(depth, times.lengths[first]), first, second)
            for first, second in combinations(times.order, 2)
            if not self.may_stop[second]
            and state.machine[first] == state.machine[second]
            and (depth := times.ends[first] - times.ends[second] + times.lengths[second]) > 0
        ]
        return max(overlaps)[1:] if overlaps else None

    def _overload(self, state: _Decisions, times: _Times) -> tuple[tuple[int, int] | None, tuple[int, Number] | None]:
        """An open decision about the most overloaded window: a pair of jobs, or else a whole job and a release."""
        ends, lengths, order = times
        worst: tuple[Number, Number, list[int]] = (0, 0, [])
        for time in {state.opens[job] for job in order if self.may_stop[job]}:
            load, inside = time, []
            for job in order:
                if state.opens[job] >= time or (not self.may_stop[job] and ends[job] > time):
                    load += min(lengths[job], ends[job] - time)
                    inside.append(job)
                    if load - ends[job] > worst[0]:
                        worst = (load - ends[job], time, inside.copy())
        _, time, inside = worst
        longest_first = sorted(inside, key=lambda job: -lengths[job])
        if (job := next((j for j in longest_first if state.opens[j] < time < state.begun_by[j]), None)) is not None:
            return None, (job, time)
        return next(
            ((j, inside[-1]) for j in longest_first if j != inside[-1] and j not in state.before[inside[-1]]), None
        ), None

    def _ordered(self, state: _Decisions, first: int, second: int, tableau: Tableau) -> _Decisions:
        tableau.at_most(self.ends[first], self.ends[second] if self.may_stop[second] else self.starts[second])
        earlier = state.before[first] | {first}
        before = [own | earlier if job == second or second in own else own for job, own in enumerate(state.before)]
        return state._replace(before=tuple(before))

    def _assignments(self, state: _Decisions, tableau: Tableau) -> Iterator[tuple[_Decisions, Tableau]]:
        job = max((job for job, own in enumerate(state.machine) if own is None), key=self.task.times.base.__getitem__)
        for pool in self.shop.pools:
            for machine in pool[: len(set(pool) & set(state.machine)) + 1]:
                child = tableau.copy()
                child.equal(self.lengths[job] * self.task.speeds[machine], self.work[job])
                yield state._replace(machine=_with(state.machine, job, machine)), child


def _with(items: Sequence[_Item], index: int, item: _Item) -> tuple[_Item, ...]:
    return (*items[:index], item, *items[index + 1 :])
