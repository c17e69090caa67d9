"""Precedence between jobs, with and without time lags."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from sched_cli.model.draft import Draft
from sched_cli.model.errors import did_you_mean
from sched_cli.model.features.constraint import Constraint, Key
from sched_cli.model.features.data import Data
from sched_cli.model.numbers import Number
from sched_cli.model.problem import COMPRESSION_TOKEN, FORMULA_TOKEN, Problem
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
        arcs = {tuple(order[place] for place in sorted(draft.rng.sample(draft.jobs, 2))) for _ in range(count)}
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
