"""Precedence between jobs."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from sched_cli.model.draft import Draft
from sched_cli.model.errors import did_you_mean
from sched_cli.model.features.constraint import Constraint, Key
from sched_cli.model.features.data import Data
from sched_cli.model.task import Feature, Task

_IDS_TO_OFFER = 5_000  # comparing a name with more takes too long
_MOST_NAMED = 20  # unknown jobs, or jobs of a cycle


class Precedence(Constraint):
    token, name, spelling = "prec", "precedence", "prec(?:edence)?"
    sentence = "Some jobs must be complete before others start."
    instance_keys = (Key("precedence", "pairs [before, after] of job ids"),)

    def bind(self, data: Data, task: Task) -> Task:
        if pairs := _pairs(data):
            data.features.add(Feature.PRECEDENCE)
        return replace(task, precedence=pairs)

    def draw(self, draft: Draft) -> None:
        """Arcs follow one hidden order, which under group technology keeps each family together."""
        order = draft.rng.sample(draft.jobs, len(draft.jobs))
        if draft.problem.group_technology:
            order.sort(key=draft.columns["family"].__getitem__)
        count = round(draft.recipe.arcs * len(order)) if len(order) > 1 else 0
        arcs = {tuple(order[place] for place in sorted(draft.rng.sample(draft.jobs, 2))) for _ in range(count)}
        draft.head["precedence"] = [[f"J{job + 1}" for job in arc] for arc in sorted(arcs)]


def _pairs(data: Data) -> list[tuple[int, int]]:
    if "precedence" not in data.instance.model_fields_set:
        data.fault("prec needs 'precedence'; list pairs [before, after] of job ids, or [] for none", "problem")
    index = {name: job for job, name in enumerate(data.ids)}
    pairs = {}
    for position, (before, after) in enumerate(data.instance.precedence):
        if before in index and after in index:
            pairs[index[before], index[after]] = position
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
    return list(pairs)
