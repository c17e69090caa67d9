"""The criteria by their definitions, from the jobs as the file gives them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from operator import mul, sub
from typing import Any

from sched_cli.checker.facts import Facts
from sched_cli.checker.inspection import Inspection
from sched_cli.model.binding.goal import stated_value
from sched_cli.model.instance import Points
from sched_cli.model.numbers import Number, divide, exact_sum, simplify
from sched_cli.model.problem import Criterion, Goal

QUANTITIES = frozenset({"C", "F", "L", "T", "U", "Y", "f", "cx", "E", "TST", "RC"})  # it refuses any other
_USUAL = (
    *(Criterion(quantity, is_sum=False) for quantity in ("C", "L", "T")),
    *(Criterion(quantity, True, weighted) for quantity in ("C", "T", "U") for weighted in (False, True)),
)


def criteria_of(inspection: Inspection, criteria: Iterable[Criterion]) -> dict[Criterion, Number]:
    values, facts = {}, inspection.facts
    for criterion in criteria:
        jobs, is_rejection = _jobs_of(facts, criterion.agent), criterion.quantity == "RC"
        if inspection.rejected or is_rejection:
            jobs = [job for job in jobs if (job in inspection.rejected) == is_rejection]
        terms = _quantities(criterion, inspection, jobs)
        if criterion.weighted:
            read = facts.instance.values if criterion.weight_key == "w" else facts.numbers
            terms = list(map(mul, terms, read(criterion.weight_key, jobs, criterion.agent)))
        values[criterion] = exact_sum(terms) if criterion.is_sum else max(map(simplify, terms), default=0)
    return values


def unnamed_criteria(facts: Facts) -> Iterator[Criterion]:
    named = facts.problem.criteria
    for agent in (None, *facts.problem.agents):
        jobs = _jobs_of(facts, agent)
        given = {key for key in ("d", "w") if None not in facts.instance.values(key, jobs, agent)}
        usual = (criterion._replace(agent=agent) for criterion in _USUAL if given.issuperset(criterion.job_keys))
        yield from (criterion for criterion in usual if criterion not in named)


def objective_of(facts: Facts, values: Mapping[Criterion, Number]) -> Number | list[Number] | None:
    problem = facts.problem
    if problem.goal is Goal.FEASIBILITY:
        return None
    terms = [simplify(stated_value(factor, facts.instance.parameters) * values[name]) for name, factor in problem.terms]
    return simplify(sum(terms)) if problem.goal is Goal.MINIMUM else terms


def _jobs_of(facts: Facts, agent: str | None) -> Sequence[int]:
    return facts.jobs if agent is None else [job for job, agents in enumerate(facts.agents) if agent in agents]


def _quantities(criterion: Criterion, inspection: Inspection, jobs: Sequence[int]) -> list[Number]:
    facts = inspection.facts
    ends = [inspection.delivered[job] for job in jobs]

    def data(key: str) -> list[Any]:
        return facts.instance.values(key, jobs, criterion.agent)

    match criterion.quantity:
        case "C":
            return ends
        case "F":
            return [end - (release or 0) for end, release in zip(ends, data("r"))]
        case "L":
            return list(map(sub, ends, data("d")))
        case "f":
            return [_on_curve(points, end, inspection) for end, points in zip(ends, data("f"))]
        case "E":
            return [0 if inspection.at_most(due, end) else due - end for end, due in zip(ends, data("d"))]
        case "TST":
            return [inspection.setups[job] for job in jobs]
        case "RC":
            return facts.numbers("e", jobs)
        case "cx":
            return [price * inspection.compression[job] for job, price in zip(jobs, data("c"))]
    tardiness = [0 if inspection.at_most(end, due) else end - due for end, due in zip(ends, data("d"))]
    if criterion.quantity == "U":
        return [int(late > 0) for late in tardiness]
    if criterion.quantity == "Y":
        return [min(late, facts.p[job]) for late, job in zip(tardiness, jobs)]
    return tardiness


def _on_curve(points: Points, time: Number, inspection: Inspection) -> Number:
    if len(points) == 1 or inspection.at_most(time, points[0][0]):
        return points[0][1]
    segments = list(pairwise(points))
    (t0, y0), (t1, y1) = next((pair for pair in segments if inspection.at_most(time, pair[1][0])), segments[-1])
    return y1 if t0 == t1 else y0 + divide((y1 - y0) * (time - t0), t1 - t0)
