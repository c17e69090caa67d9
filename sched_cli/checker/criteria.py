"""The criteria by their definitions, from the jobs as the file gives them."""

from collections.abc import Mapping
from itertools import pairwise

from sched_cli.checker.rules import Inspection
from sched_cli.model.binding.goal import stated_value
from sched_cli.model.criterion import Criterion
from sched_cli.model.instance import Points
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.task import Task


def criteria_of(task: Task, inspection: Inspection) -> dict[Criterion, Number]:
    values = {}
    for criterion in task.problem.criteria:
        agent = criterion.agent
        jobs = [job for job, agents in enumerate(task.agents) if agent is None or agent in agents]
        terms = _quantities(criterion, task, inspection, jobs)
        if criterion.weighted:
            terms = [term * task.instance.jobs[job].value("w", agent) for term, job in zip(terms, jobs)]
        values[criterion] = simplify(sum(terms) if criterion.is_sum else max(terms))
    return values


def objective_of(task: Task, values: Mapping[Criterion, Number]) -> Number | list[Number] | None:
    problem = task.problem
    if problem.goal is Goal.FEASIBILITY:
        return None
    terms = [simplify(stated_value(factor, task.instance.parameters) * values[name]) for name, factor in problem.terms]
    return simplify(sum(terms)) if problem.goal is Goal.MINIMUM else terms


def _quantities(criterion: Criterion, task: Task, inspection: Inspection, jobs: list[int]) -> list[Number]:
    data, agent, ends = task.instance.jobs, criterion.agent, inspection.completion
    match criterion.quantity:
        case "C":
            return [ends[job] for job in jobs]
        case "F":
            return [ends[job] - (data[job].r or 0) for job in jobs]
        case "L":
            return [ends[job] - data[job].value("d", agent) for job in jobs]
        case "f":
            return [_on_curve(data[job].value("f", agent), ends[job], inspection) for job in jobs]
        case "cx":
            return [data[job].value("c") * inspection.compression[job] for job in jobs]
    due_dates = [data[job].value("d", agent) for job in jobs]
    tardiness = [0 if inspection.at_most(ends[job], due) else ends[job] - due for job, due in zip(jobs, due_dates)]
    if criterion.quantity == "U":
        return [int(late > 0) for late in tardiness]
    if criterion.quantity == "Y":
        return [min(late, task.times.base[job]) for late, job in zip(tardiness, jobs)]
    return tardiness


def _on_curve(points: Points, time: Number, inspection: Inspection) -> Number:
    if len(points) == 1 or inspection.at_most(time, points[0][0]):
        return points[0][1]
    segments = list(pairwise(points))
    (t0, y0), (t1, y1) = next((pair for pair in segments if inspection.at_most(time, pair[1][0])), segments[-1])
    return y1 if t0 == t1 else y0 + divide((y1 - y0) * (time - t0), t1 - t0)
