"""Controllable jobs that cannot be interrupted, by settling only the overlaps that arise."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from sched_cli.model.numbers import Number, divide
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.preemption.branching.best_first import Relaxation
from sched_cli.solvers.preemption.branching.dominance import postponed_pairs
from sched_cli.solvers.preemption.stretches import Stretch, Workshop
from sched_cli.solvers.support.linear.expressions import Linear, Point, linear_sum
from sched_cli.solvers.support.linear.tableau import Tableau


class _Decisions(NamedTuple):
    """All by job."""

    machine: tuple[int | None, ...]
    before: tuple[frozenset[int], ...]  # the jobs that end before it starts


class JobOrders(Relaxation[_Decisions]):
    """A decision is a job's machine or, once all have one, the order of the two jobs that overlap the most."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.shop, self.ends = Workshop(task), self.criteria.completion
        self.work = [length - cut for length, cut in zip(task.times.base, self.criteria.compression)]
        self.lengths = [work * divide(1, max(task.speeds)) for work in self.work]
        if len(self.shop.pools) > 1:  # a slower machine adds to the length
            self.lengths = [length + self.tableau.variable() for length in self.lengths]
        self.starts = [end - length for end, length in zip(self.ends, self.lengths)]

    def root(self) -> _Decisions:
        task, count = self.task, len(self.ends)
        state = _Decisions((0 if task.machines == 1 else None,) * count, (frozenset(),) * count)
        for start, time in zip(self.starts, task.release):
            self.tableau.at_most(time, start)
        is_free_order = not task.features & {Feature.SEVERAL_MACHINES, Feature.RELEASES, Feature.PRECEDENCE}
        for first, second in sorted(postponed_pairs(task, task.jobs, task.jobs)) if is_free_order else task.precedence:
            state = self._ordered(state, first, second, self.tableau)
        return state

    def cutting_planes(self, state: _Decisions, point: Point) -> Iterator[Linear]:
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

    def branches(self, state: _Decisions, point: Point, tableau: Tableau) -> Iterator[tuple[_Decisions, Tableau]]:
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

    def schedule(self, state: _Decisions, point: Point) -> Schedule | None:
        stretches = []
        for job in sorted(self.task.jobs, key=lambda job: len(state.before[job])):
            if (machine := state.machine[job]) is None:
                return None
            stretches.append(Stretch(job, machine, self.starts[job].at(point), self.ends[job].at(point)))
        return self.shop.schedule(stretches, self.criteria.compression_at(point))

    def _ordered(self, state: _Decisions, first: int, second: int, tableau: Tableau) -> _Decisions:
        tableau.at_most(self.ends[first], self.starts[second])
        earlier = state.before[first] | {first}
        before = [own | earlier if job == second or second in own else own for job, own in enumerate(state.before)]
        return state._replace(before=tuple(before))

    def _assignments(self, state: _Decisions, tableau: Tableau) -> Iterator[tuple[_Decisions, Tableau]]:
        """The longest job without a machine takes each one in use, or the first vacant one of a pool."""
        job = max((job for job, own in enumerate(state.machine) if own is None), key=self.task.times.base.__getitem__)
        for pool in self.shop.pools:
            for machine in pool[: len(set(pool) & set(state.machine)) + 1]:
                child = tableau.copy()
                child.equal(self.lengths[job] * self.task.speeds[machine], self.work[job])
                yield state._replace(machine=(*state.machine[:job], machine, *state.machine[job + 1 :])), child
