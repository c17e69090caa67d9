"""Precedence between jobs, with and without time lags."""

from collections import Counter
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import product

from sched_cli.model.draft import Draft
from sched_cli.model.errors import did_you_mean
from sched_cli.model.features.constraint import Constraint, Key
from sched_cli.model.features.data import Data
from sched_cli.model.numbers import Number
from sched_cli.model.problem import COMPRESSION_TOKEN, FORMULA_TOKEN, Graph, Problem
from sched_cli.model.series_parallel import MEANINGS, Arcs, has_shape
from sched_cli.model.task import Feature, Task

_IDS_TO_OFFER = 5_000  # comparing a name with more takes too long
_MOST_NAMED = 20  # unknown jobs, or jobs of a cycle


class Precedence(Constraint):
    token, name, spelling = "prec", "precedence", "prec(?:edence)?"
    sentence = "Some jobs must be complete before others start."
    instance_keys = (Key("precedence", "pairs [before, after] of job ids"),)

    def is_in(self, problem: Problem) -> bool:
        return self.token in problem.tokens and (self.token == Lags.token or Lags.token not in problem.tokens)

    def bind(self, data: Data, task: Task) -> Task:
        if lags := _lags(data, self.token):
            data.features.add(Feature.PRECEDENCE)
        if (graph := data.problem.graph) and not data.faults and not has_shape(graph, len(data.ids), lags):
            cause = f"it is not so that {MEANINGS[graph.name]}{_fork(data, lags, graph)}"
            data.fault(f"{graph.name} is broken: {cause}; mend 'precedence', or write prec", "precedence")
        if any(lags.values()) and self.token == Lags.token:
            data.features.add(Feature.LAGS)
            return replace(task, precedence=list(lags), lags={arc: lag for arc, lag in lags.items() if lag})
        if any(lags.values()):
            data.warnings.append("the lags in 'precedence' are ignored; write 'l_jk' in the problem to use them")
        return replace(task, precedence=list(lags))

    def draw(self, draft: Draft) -> None:
        """Arcs follow one hidden order, which under group technology keeps each family together."""
        order = draft.rng.sample(draft.jobs, len(draft.jobs))
        if draft.problem.group_technology:
            order.sort(key=draft.columns["family"].__getitem__)
        count = round(draft.recipe.arcs * len(order)) if len(order) > 1 else 0
        if graph := draft.problem.graph:
            arcs = {(order[first], order[second]) for first, second in _shaped_arcs(draft, graph)}
        else:
            pairs = (sorted(draft.rng.sample(draft.jobs, 2)) for _ in range(count))
            arcs = {(order[first], order[second]) for first, second in pairs}
        draft.head["precedence"] = [[f"J{job + 1}" for job in arc] for arc in sorted(arcs)]


class Lags(Precedence):
    token, name, spelling = "l_jk", "a time lag", r"l_?\{?(?:jk|ij)\}?|(?:time-?)?lags?|prec\(l_?\{?(?:jk|ij)\}?\)"
    sentence = "Some jobs must be complete before others start, by at least a time lag."
    instance_keys = (Key("precedence", "entries [before, after, lag]; the lag is 0 if left out"),)
    excludes = ("batching", "GT", "pmtn", FORMULA_TOKEN, COMPRESSION_TOKEN)

    def draw(self, draft: Draft) -> None:
        super().draw(draft)
        arcs = draft.head["precedence"]
        for arc, lag in zip(arcs, draft.recipe.draw_times(draft.rng, len(arcs))):
            arc.append(lag)


def _lags(data: Data, token: str) -> dict[tuple[int, int], Number]:
    """By pair of jobs. Of two lags for one pair the longer holds."""
    if "precedence" not in data.instance.model_fields_set:
        data.fault(f"{token} needs 'precedence'; list pairs [before, after] of job ids, or [] for none", "problem")
    index = {name: job for job, name in enumerate(data.ids)}
    pairs: dict[tuple[int, int], int] = {}
    lags: dict[tuple[int, int], Number] = {}
    for position, (before, after, *lag) in enumerate(data.instance.precedence):
        if before in index and after in index:
            pairs[arc := (index[before], index[after])] = position
            lags[arc] = max([lags.get(arc, 0), *lag])
        elif len(data.faults) < _MOST_NAMED:
            name = after if before in index else before
            near = did_you_mean(name, data.ids[:_IDS_TO_OFFER])
            message = f"'precedence' names {name}, which is not a job; use the jobs' ids.{near}"
            data.fault(message, "precedence", position)
    graph: TopologicalSorter[int] = TopologicalSorter()
    for first, second in pairs:
        graph.add(second, first)
    try:
        graph.prepare()
    except CycleError as error:
        cycle = error.args[1]
        names = " before ".join(data.ids[job] for job in cycle[:_MOST_NAMED]) + " …" * (len(cycle) > _MOST_NAMED)
        data.fault(f"'precedence' has a cycle: {names}; remove one of its pairs", "precedence", pairs[*cycle[:2]])
    return lags


def _shaped_arcs(draft: Draft, graph: Graph) -> list[tuple[int, int]]:
    """Between places of an order, each from an earlier to a later one."""
    rng, last, chance = draft.rng, len(draft.jobs) - 1, min(0.9, 0.75 * draft.recipe.arcs)
    name = rng.choice(["intree", "outtree"]) if graph.name == "tree" else graph.name
    linked = [place for place in range(last) if rng.random() < chance]
    if name == "intree":
        return [(place, rng.randint(place + 1, last)) for place in linked]
    if name != "sp-graph":
        return [(place if name == "chains" else rng.randint(0, place), place + 1) for place in linked]
    # Neighbouring parts, each known by its first and its last jobs, are joined in rounds.
    parts, arcs = [([place], [place]) for place in draft.jobs], list[tuple[int, int]]()
    while parts[1:]:
        joined = parts[:1]
        for firsts, lasts in parts[1:]:
            if rng.random() < 0.4:
                joined.append((firsts, lasts))
            elif rng.random() < chance * 2 / 3:
                arcs += product(joined[-1][1], firsts)
                joined[-1] = joined[-1][0], lasts
            else:
                joined[-1] = joined[-1][0] + firsts, joined[-1][1] + lasts
        parts = joined
    return arcs


def _fork(data: Data, arcs: Arcs, graph: Graph) -> str:
    """Where to look: a job with several arcs on a side that may have only one."""
    sides = {"intree": [0], "outtree": [1], "sp-graph": []}.get(graph.name, [0, 1])
    forks = [job for side in sides for job, count in Counter(arc[side] for arc in arcs).items() if count > 1]
    return f", as at {data.named(list(dict.fromkeys(forks)))}" if forks else ""
