"""The shape of a precedence graph, from its decomposition in series and in parallel. Redundant arcs do no harm."""

from collections.abc import Collection, Iterable, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from sched_cli.model.problem import Graph

Arcs = Collection[tuple[int, int]]


class Part(NamedTuple):
    """One job, or parts that follow one another, or parts that are unrelated."""

    job: int | None
    in_series: bool = False
    parts: range = range(0)  # their places in the decomposition, all after this one's


class _Order:
    def __init__(self, jobs: int, arcs: Arcs) -> None:
        self.before, self.after = [set[int]() for _ in range(jobs)], [set[int]() for _ in range(jobs)]
        for first, second in arcs:
            self.before[second].add(first)
            self.after[first].add(second)

    def components(self, jobs: list[int]) -> list[list[int]]:
        """Each in the order of the jobs."""
        root: dict[int, int] = {}
        for start in jobs:
            stack = [start]
            while stack:
                if (job := stack.pop()) not in root:
                    root[job] = start
                    stack += [*self.before[job], *self.after[job]]
        found: dict[int, list[int]] = {}
        for job in jobs:
            found.setdefault(root[job], []).append(job)
        return list(found.values())

    def stages(self, jobs: list[int]) -> list[list[int]]:
        """A topological order, cut wherever each last job before the cut has an arc to each first job after it."""
        waits = {job: len(self.before[job]) for job in jobs}
        lasts, firsts, links = set[int](), {job for job in jobs if not waits[job]}, 0
        found: list[list[int]] = []
        for job in jobs:
            if links == len(lasts) * len(firsts):
                found.append([])
            found[-1].append(job)
            for earlier in self.before[job] & lasts:
                links -= len(self.after[earlier] & firsts)
                lasts.remove(earlier)
            firsts.remove(job)
            lasts.add(job)
            for later in self.after[job]:
                waits[later] -= 1
                if not waits[later]:
                    firsts.add(later)
                    links += len(self.before[later] & lasts)
        return found

    def separate(self, stages: Iterable[list[int]]) -> None:
        for stage in map(set, stages):
            for job in stage:
                self.before[job] &= stage
                self.after[job] &= stage


def decomposition(jobs: int, arcs: Arcs) -> list[Part] | None:
    """The whole graph first; None if it is not series-parallel. O(n + m) for each level."""
    order, parts = _Order(jobs, arcs), list[Part]()
    queue = [list(TopologicalSorter(dict(enumerate(order.before))).static_order())]
    for place, own in enumerate(queue):
        queue[place] = []
        if len(own) == 1:
            parts.append(Part(own[0]))
            continue
        if in_series := len(pieces := order.components(own)) == 1:
            if len(pieces := order.stages(own)) == 1:
                return None
            order.separate(pieces)
        parts.append(Part(None, in_series, range(len(queue), len(queue) + len(pieces))))
        queue += pieces
    return parts


def has_shape(graph: Graph, jobs: int, arcs: Arcs) -> bool:
    is_intree, is_outtree = (len({arc[end] for arc in arcs}) == len(arcs) for end in (0, 1))
    if _is_among(graph, is_intree, is_outtree):
        return True
    if (parts := decomposition(jobs, arcs)) is None:
        return False
    series = [part.parts for part in parts if part.in_series]
    is_intree = all(_are_jobs(parts, own[1:]) for own in series)
    return graph.name == "sp-graph" or _is_among(graph, is_intree, all(_are_jobs(parts, own[:-1]) for own in series))


def _is_among(graph: Graph, is_intree: bool, is_outtree: bool) -> bool:
    named = {"chains": is_intree and is_outtree, "intree": is_intree, "outtree": is_outtree}
    return named.get(graph.name, is_intree or is_outtree)


def _are_jobs(parts: Sequence[Part], places: range) -> bool:
    return all(parts[place].job is not None for place in places)


MEANINGS = {
    "chains": "each job has at most one direct predecessor and one direct successor",
    "intree": "each job has at most one direct successor",
    "outtree": "each job has at most one direct predecessor",
    "tree": "each job has at most one direct successor, or each has at most one direct predecessor",
    "sp-graph": "the jobs can be split, again and again, into parts that are unrelated or wholly follow one another",
}
