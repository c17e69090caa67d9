"""Bottlenecks of a plant, each as one fast machine: a set of machines, or a resource."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from heapq import nlargest
from itertools import accumulate
from typing import NamedTuple

from sched_cli.model.calendar import Calendar
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.task import Changeovers, Feature, Task

_MOST_LOADS = 30_000  # over all stations


class Station(NamedTuple):
    """The jobs that must pass it, and so cannot be rejected. Each is complete no sooner than its tail after that."""

    loads: Mapping[int, Number]
    tails: Mapping[int, Number]
    start: Number
    speed: Number
    fastest: Number  # no one job gets more of the speed
    spared: Number = 0  # of the loads: the setups that the machines' first jobs may not need
    calendars: frozenset[Calendar] = frozenset()

    def end_of(self, load: Number) -> Number:
        """No sooner is so much done, since some machine has at least its share of it."""
        work = divide(max(0, load - self.spared), self.speed)
        return min((own.after_work(self.start, work) for own in self.calendars), default=self.start + work)


def earliest_ends(task: Task, ready: Sequence[Number], lengths: Sequence[Number]) -> list[Number]:
    """Of each job alone after its predecessors, given its least length. In a batch it need not wait for them."""
    ends = [simplify(time + length) for time, length in zip(ready, lengths)]
    if not (task.precedence or task.calendars):
        return ends
    calendars = set(task.calendars)
    for job in TopologicalSorter(dict.fromkeys(task.jobs, ()) | task.predecessors).static_order():
        arcs = ((before, job) for before in task.predecessors.get(job, ()) if task.batches is None)
        time = max([ready[job], *(ends[arc[0]] + task.lags.get(arc, 0) for arc in arcs)])
        if calendars and task.problem.is_shop and not task.is_open_shop:
            for choices in task.operations[job]:
                time = min(task.calendars[machine].after_work(time, length) for machine, length in choices.items())
        elif calendars and not task.problem.is_shop:
            time = min(calendar.after_work(time, lengths[job]) for calendar in calendars)
        else:
            time += lengths[job]
        ends[job] = simplify(time)
    return ends


def least_setups(changeovers: Changeovers, *, after_other_kind: bool) -> list[Number]:
    """By job: its least setup after any job, or after one of another kind."""
    matrices = {id(matrix): matrix for matrix in changeovers.matrices}.values()
    by_kind = [
        min(
            (
                row[kind]
                for matrix in matrices
                for other, row in enumerate(matrix)
                if other != kind or not after_other_kind
            ),
            default=0,
        )
        for kind in range(len(changeovers.matrices[0]))
    ]
    return [by_kind[kind] for kind in changeovers.kind]


def least_total_setup(task: Task, prices: Mapping[int, Number]) -> Number:
    """Each kind is set up at least once, unless it opens a machine."""
    assert task.changeovers is not None
    kind, first, _ = task.changeovers
    setups = least_setups(task.changeovers, after_other_kind=True)
    members: dict[int, list[int]] = {}
    for job in task.jobs:
        members.setdefault(kind[job], []).append(job)
    entries, gains = [], []
    for jobs in members.values():
        if any(job not in task.rejection_prices for job in jobs):
            entries.append(min(prices.get(job, 0) * setups[job] for job in jobs))
            gains.append(max(0, entries[-1] - min(prices.get(job, 0) * first[job] for job in jobs)))
    return simplify(sum(entries) - sum(nlargest(task.machines, gains)))


def stations_of(task: Task, loads: Sequence[Number]) -> Iterator[Station]:
    """`loads` are the jobs' least times on a machine of speed 1."""
    jobs = [job for job in task.jobs if job not in task.rejection_prices]
    setups: list[Number] = [0] * len(loads)
    gain: Number = 0  # the most that a job saves by being a machine's first
    if changeovers := task.changeovers:
        may_recur = len(set(changeovers.kind)) < len(loads) or task.problem.environment in ("J", "FJ")
        setups = least_setups(changeovers, after_other_kind=not may_recur)
        gain = max(0, *(own - first for own, first in zip(setups, changeovers.first)))
    if task.problem.is_shop:
        yield from _machine_sets(task, jobs, setups, gain)
    else:
        speeds, slowest = nlargest(len(loads), task.speeds), min(task.speeds)
        own = (
            {job: loads[job] + slowest * setups[job] for job in jobs}
            if task.changeovers
            else {job: loads[job] for job in jobs}
        )
        yield Station(
            own, {}, task.start, sum(speeds), speeds[0], len(speeds) * slowest * gain, frozenset(task.calendars)
        )
    for _, capacity, need in (
        task.resources[: 1 + _MOST_LOADS // len(loads)] if Feature.RESOURCES in task.features else ()
    ):
        if held := {job: need[job] * divide(loads[job], max(task.speeds)) for job in jobs if need[job]}:
            yield Station(held, {}, min(task.release), capacity, max(need))


def _machine_sets(task: Task, jobs: list[int], setups: Sequence[Number], gain: Number) -> Iterator[Station]:
    """All machines of a shop, and each set of them among which some operation chooses, with all that it must do."""
    visits: dict[frozenset[int], list[tuple[int, Number, Number, Number]]] = {}  # a job, head, length and tail
    for job in jobs:
        lengths = [min(choices.values()) for choices in task.operations[job]]
        for choices, length, done in zip(task.operations[job], lengths, accumulate(lengths)):
            head, tail = (0, 0) if task.is_open_shop else (done - length, sum(lengths) - done)
            visits.setdefault(frozenset(choices), []).append((job, task.release[job] + head, length, tail))
    room = _MOST_LOADS
    for machines in dict.fromkeys([frozenset(range(task.machines)), *sorted(visits, key=len)]) if visits else ():
        own = [visit for choices, some in visits.items() if choices <= machines for visit in some]
        loads: dict[int, Number] = {}
        tails: dict[int, Number] = {}
        for job, _, length, tail in own:
            loads[job] = loads.get(job, 0) + setups[job] + length
            tails[job] = min(tail, tails.get(job, tail))
        # Setups may run before the first job arrives.
        start = task.start if task.changeovers else min(head for _, head, _, _ in own)
        calendars = frozenset(task.calendars[machine] for machine in machines if task.calendars)
        yield Station(loads, tails, start, len(machines), 1, len(machines) * gain, calendars)
        if (room := room - len(own)) < 0 and len(machines) < task.machines:
            return
