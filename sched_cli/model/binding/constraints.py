"""Release dates, deadlines and precedence."""

from graphlib import CycleError, TopologicalSorter

from sched_cli.model.binding.data import Data
from sched_cli.model.errors import did_you_mean
from sched_cli.model.numbers import Number
from sched_cli.model.task import Feature

_IDS_TO_OFFER = 5_000  # comparing a name with more takes too long
_MOST_NAMED = 20  # unknown jobs, or jobs of a cycle


def releases(data: Data) -> list[Number]:
    start = data.instance.start
    release = [start] * len(data.jobs)
    if data.problem.releases:
        for job, time in data.column("r", "r_j", data.jobs_in(data.problem.releases)).items():
            release[job] = max(start, time)
    return release


def deadlines(data: Data) -> list[Number | None]:
    if not data.problem.deadlines:
        return [None] * len(data.jobs)
    data.features.add(Feature.DEADLINES)
    given = data.column("deadline", "deadline_j", data.jobs_in(data.problem.deadlines))
    return [given.get(job) for job in data.everyone]


def precedence(data: Data) -> list[tuple[int, int]]:
    if not data.problem.precedence:
        return []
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
    if pairs:
        data.features.add(Feature.PRECEDENCE)
    return list(pairs)
