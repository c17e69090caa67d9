"""From the time that each job needs on each machine to a timetable, after Gonzalez and Sahni (1976).

The jobs that run are a matching. It must cover every job and every machine that has no slack left, and it changes only
when a job is done on its machine or another job or machine runs out of slack.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping

from sched_cli.model.numbers import Number, common_denominator, divide

_Pair = tuple[int, int]  # a job and a machine


def without_overlap(
    times: Mapping[_Pair, Number], start: Number, end: Number
) -> Iterator[tuple[_Pair, Number, Number]]:
    """The stretches in order of their ends. No job and no machine may need more time than there is."""
    ticks = common_denominator([start, end, *times.values()])
    whole = {pair: int(time * ticks) for pair, time in times.items()}
    for pair, since, until in _in_ticks(whole, int(start * ticks), int(end * ticks)):
        yield pair, divide(since, ticks), divide(until, ticks)


def _in_ticks(times: Mapping[_Pair, int], now: int, end: int) -> Iterator[tuple[_Pair, int, int]]:
    # Jobs are the vertices from 0 up, and machines those from -1 down.
    edges: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for (job, machine), time in times.items():
        edges[job][~machine] = edges[~machine][job] = time
    load = {vertex: sum(own.values()) for vertex, own in edges.items()}
    mate: dict[int, int] = {}
    since: dict[_Pair, int] = {}
    while load:
        left = end - now
        for vertex in [vertex for vertex, own in load.items() if own == left]:
            if vertex not in mate:
                _cover(vertex, edges, mate, load, left)
        for vertex in [vertex for vertex in load if vertex < 0 and vertex not in mate]:
            if free := [job for job in edges[vertex] if job not in mate]:
                job = max(free, key=load.__getitem__)
                mate[vertex], mate[job] = job, vertex
        running = {(job, ~vertex) for job, vertex in mate.items() if job >= 0}
        yield from ((pair, since.pop(pair), now) for pair in sorted(since.keys() - running))
        since |= dict.fromkeys(running - since.keys(), now)
        slack = left - max((own for vertex, own in load.items() if vertex not in mate), default=0)
        step = min(slack, *(edges[job][~machine] for job, machine in running))
        now += step
        for vertex, other in list(mate.items()):
            edges[vertex][other] -= step
            load[vertex] -= step
            if not edges[vertex][other]:
                del edges[vertex][other], mate[vertex]
            if not load[vertex]:
                del load[vertex]
    yield from ((pair, begin, now) for pair, begin in since.items())


def _cover(
    root: int, edges: Mapping[int, Mapping[int, int]], mate: dict[int, int], load: Mapping[int, int], left: int
) -> None:
    """Match the root along the shortest alternating path that ends at a free vertex, or frees one that has slack."""
    reached_from: dict[int, int] = {}
    queue = deque([root])
    while True:
        vertex = queue.popleft()
        for other in sorted(
            edges[vertex].keys() - reached_from.keys(), key=lambda other: (other in mate, -load[other])
        ):
            reached_from[other] = vertex
            if other in mate and load[mate[other]] == left:
                queue.append(mate[other])
                continue
            if other in mate:
                del mate[mate[other]]
            last: int | None = other
            while last is not None:
                vertex = reached_from[last]
                previous = mate.get(vertex)
                mate[vertex], mate[last], last = last, vertex, previous
            return
