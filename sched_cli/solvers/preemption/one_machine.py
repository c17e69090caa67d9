"""Schedules for one machine from priorities. No job is interrupted except by one that has just been released."""

from bisect import bisect_right, insort
from collections.abc import Callable, Iterable, Sequence
from heapq import heapify, heappop, heappush
from operator import attrgetter, itemgetter
from typing import Any

from sched_cli.model.numbers import INFINITY, Number, divide, simplify
from sched_cli.model.schedule import Piece
from sched_cli.model.task import Task
from sched_cli.solvers.preemption.conditions import interruptible, predecessors

_SPAN = attrgetter("start", "end")


def machine_times(task: Task, compression: Sequence[Number] = ()) -> list[Number]:
    lengths = [length - cut for length, cut in zip(task.times.base, compression)] or task.times.base
    return [divide(simplify(length), task.speeds[0]) for length in lengths]


def most_urgent_first(task: Task, key: Callable[[int, Number], Any], compression: Sequence[Number] = ()) -> list[Piece]:
    """On one machine, always run the available job with the least key(job, time that it still needs)."""
    left = machine_times(task, compression)
    waits_for, successors = [0] * len(left), {job: list[int]() for job, _ in task.precedence}
    for first, second in task.precedence:
        waits_for[second] += 1
        successors[first].append(second)
    coming = [(task.release[job], job) for job in task.jobs if not waits_for[job]]
    heapify(coming)
    ready: list[tuple[bool, Any, Number, int]] = []
    pieces: list[Piece] = []
    time = task.start
    while coming or ready:
        if not ready:
            time = max(time, coming[0][0])
        while coming and coming[0][0] <= time:
            _, job = heappop(coming)
            heappush(ready, (left[job] > 0, key(job, left[job]), time, job))
        *_, since, job = heappop(ready)
        begin, time = time, simplify(min(time + left[job], coming[0][0] if coming else INFINITY))
        left[job] -= time - begin
        if pieces and pieces[-1].job == job:
            begin = pieces.pop().start
        pieces.append(Piece(job, 0, begin, time, None, compression[job] if compression else 0))
        if left[job]:
            heappush(ready, (True, key(job, left[job]), since, job))
            continue
        for other in successors.get(job, ()):
            waits_for[other] -= 1
            if not waits_for[other]:
                heappush(coming, (task.release[other], other))
    return pieces


def in_order_of_completion(task: Task, order: Iterable[int], compression: Sequence[Number] = ()) -> list[Piece]:
    """On one machine, each job in turn fills the gaps that are left or, if it must stay whole, goes at the end.

    No schedule whose jobs end in this order ends any of them sooner. The order must respect the precedence.
    """
    lengths, may_stop, before = machine_times(task, compression), interruptible(task), predecessors(task)
    completion = [task.start] * len(lengths)
    pieces: list[Piece] = []  # in order of time
    gaps: list[tuple[Number, Number]] = [(task.start, INFINITY)]
    for job in order:
        time, left = max([task.release[job], *(completion[other] for other in before[job])]), lengths[job]
        if not may_stop[job]:
            time = max(time, gaps[-1][0])
        if not left:
            time = _instant_from(time, pieces, may_stop)
        while True:
            place = bisect_right(gaps, time, key=itemgetter(1))
            opens, closes = gaps[place]
            start = max(time, opens) if left else time
            time = simplify(min(start + left, closes))
            if opens <= start:
                gaps[place : place + 1] = [gap for gap in ((opens, start), (time, closes)) if gap[0] < gap[1]]
            insort(pieces, Piece(job, 0, start, time, None, compression[job] if compression else 0), key=_SPAN)
            if not (left := left - (time - start)):
                break
        completion[job] = time
    return pieces


def _instant_from(time: Number, pieces: list[Piece], may_stop: Sequence[bool]) -> Number:
    """When a job of length 0 can run. A piece in its way is cut if it may be."""
    place = bisect_right(pieces, time, key=attrgetter("end"))
    if place == len(pieces) or (host := pieces[place]).start >= time:
        return time
    if not may_stop[host.job]:
        return host.end
    pieces[place : place + 1] = host._replace(end=time), host._replace(start=time)
    return time
