"""From each job's time on the machines within an interval to a timetable of that interval.

Identical machines take McNaughton's (1959) wrap-around rule, and others the matchings of Gonzalez and Sahni (1976).
"""

from bisect import bisect_left, insort
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence

from sched_cli.model.numbers import Number, common_denominator, divide, simplify
from sched_cli.solvers.preemption.timetables import Stretch

_Pair = tuple[int, int]  # a job and a machine


def wrap_around(
    times: dict[int, Number], machines: Sequence[int], start: Number, end: Number, last_on: Mapping[int, int]
) -> Iterator[Stretch]:
    """Fill one machine after another with the units' times. A unit that is cut runs last on one and first on the next.

    `last_on` gives each machine's latest unit. Where it can, that goes on there, which saves a piece.
    """
    whole = {unit for unit, time in times.items() if time == end - start}
    others = {unit: time for unit, time in times.items() if unit not in whole}
    vacant = []
    for machine in machines:
        if (unit := last_on.get(machine, -1)) in whole:
            whole.remove(unit)
            yield Stretch(unit, machine, start, end)
        else:
            vacant.append(machine)
    vacant.sort(key=lambda machine: last_on.get(machine) not in others)
    yield from (Stretch(unit, vacant.pop(), start, end) for unit in sorted(whole))
    cut = None
    for machine in vacant:
        time, unit = start, last_on.get(machine, -1) if cut is None else cut
        while others and time < end:
            unit = unit if unit in others else next(iter(others))
            until = simplify(time + others.pop(unit))
            yield Stretch(unit, machine, time, min(until, end))
            time, cut = until, None
        if time > end:
            others[unit], cut = time - end, unit


def without_overlap(
    times: Mapping[_Pair, Number], start: Number, end: Number
) -> Iterator[tuple[_Pair, Number, Number]]:
    """The stretches in order of their ends. No job and no machine may need more time than there is."""
    ticks = common_denominator([start, end, *times.values()])
    matching = _Matching({pair: int(time * ticks) for pair, time in times.items()})
    since: dict[_Pair, Number] = {}
    now, left = start, int((end - start) * ticks)
    while matching.mate or matching.waiting:
        matching.fill(left)
        running = {(job, ~vertex) for job, vertex in matching.mate.items() if job >= 0}
        yield from ((pair, since.pop(pair), now) for pair in sorted(since.keys() - running))
        since |= dict.fromkeys(running - since.keys(), now)
        left -= matching.run(left)
        now = simplify(end - divide(left, ticks))
    yield from ((pair, begin, now) for pair, begin in since.items())


class _Matching:
    """The jobs that run, matched with their machines. It must cover every job and machine that has no slack left.

    It changes only when a job is done on its machine, or another job or machine runs out of slack. Jobs are the
    vertices from 0 up, and machines those from -1 down. A vertex without load drops out.
    """

    def __init__(self, times: Mapping[_Pair, int]) -> None:
        self.edges: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for (job, machine), time in times.items():
            self.edges[job][~machine] = self.edges[~machine][job] = time
        self.load = {vertex: sum(own.values()) for vertex, own in self.edges.items()}
        self.mate: dict[int, int] = {}
        self.waiting = sorted((load, vertex) for vertex, load in self.load.items())  # those without a mate
        self.machines = [vertex for vertex in self.load if vertex < 0]

    def fill(self, left: int) -> None:
        """Cover every vertex whose load is all the time that is left, and then any machine that can be."""
        while self.waiting and self.waiting[-1][0] == left:
            if not self._pair(root := self.waiting[-1][1]):
                self._cover(root, left)
        for machine in self.machines:
            if self.load[machine] and machine not in self.mate:
                self._pair(machine)

    def run(self, left: int) -> int:
        """Go on until a pair is done or a waiting vertex has no slack, and return how long that takes."""
        slack = left - (self.waiting[-1][0] if self.waiting else 0)
        step = min(slack, *(self.edges[vertex][other] for vertex, other in self.mate.items()))
        for vertex, other in list(self.mate.items()):
            self.edges[vertex][other] -= step
            self.load[vertex] -= step
            if not self.edges[vertex][other]:
                del self.edges[vertex][other]
                self._free(vertex)
        return step

    def _pair(self, vertex: int) -> bool:
        """Match it with its most loaded neighbour that waits, if there is one."""
        neighbours = self.edges[vertex]
        if len(neighbours) ** 2 < len(self.waiting):
            other = max(neighbours.keys() - self.mate.keys(), key=self.load.__getitem__, default=None)
        else:
            other = next((other for _, other in reversed(self.waiting) if other in neighbours), None)
        if other is not None:
            self._join(vertex, other)
        return other is not None

    def _cover(self, root: int, left: int) -> None:
        """Match the root along the shortest alternating path that ends at a free vertex, or frees one with slack."""
        mate, load = self.mate, self.load
        reached_from: dict[int, int] = {}
        queue = deque([root])
        while True:
            vertex = queue.popleft()
            others = self.edges[vertex].keys() - reached_from.keys()
            for other in sorted(others, key=lambda other: (other in mate, -load[other])):
                reached_from[other] = vertex
                if other in mate and load[mate[other]] == left:
                    queue.append(mate[other])
                    continue
                if other in mate:
                    self._free(mate[other])
                last: int | None = other
                while last is not None:
                    vertex = reached_from[last]
                    previous = mate.get(vertex)
                    self._join(vertex, last)
                    last = previous
                return

    def _join(self, one: int, other: int) -> None:
        for vertex in {one, other} - self.mate.keys():
            del self.waiting[bisect_left(self.waiting, (self.load[vertex], vertex))]
        self.mate[one], self.mate[other] = other, one

    def _free(self, vertex: int) -> None:
        del self.mate[vertex]
        if self.load[vertex]:
            insort(self.waiting, (self.load[vertex], vertex))
