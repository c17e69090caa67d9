"""A front: ask again and again for a schedule that no known one covers (Sylva and Crema, 2004)."""

from dataclasses import replace
from random import Random

from ortools.sat.python.cp_model import CpModel, LinearExpr

from sched_cli.model.numbers import Number
from sched_cli.model.schedule import Schedule
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.general.cp_sat.conditions import LARGEST_COST
from sched_cli.solvers.general.cp_sat.criteria import Total, state_total
from sched_cli.solvers.general.cp_sat.formulation import Formulation
from sched_cli.solvers.general.cp_sat.search import search
from sched_cli.solvers.support.values import nondominated, values_of

_FIRST_EFFORT = 0.1  # in CP-SAT's deterministic seconds
_GROWTH = 1.25
_OCTAVES = 6  # over which random weights spread


def find_front(formulation: Formulation, known: list[Schedule]) -> Outcome:
    """While runs end in proofs they sweep along the first criterion. After one that does not, the next looks elsewhere.

    So a front that is cut short has points all along it.
    """
    task, budget, model = formulation.task, formulation.budget, formulation.model
    totals = [state_total(formulation, [measure]) for measure in task.objectives]
    points = nondominated((values_of(task, task.objectives, schedule), schedule) for schedule in known)
    random, effort, is_sweeping = Random(budget.seed), _FIRST_EFFORT, True
    while formulation.is_searchable and not budget.expired():
        question = model.clone()
        for values, _ in points:
            _exclude(question, totals, values)
        weights = _weights(totals, None if is_sweeping else random)
        objective = LinearExpr.weighted_sum([total.expression for total in totals], weights)
        question.minimize(objective)
        seeded = replace(budget, seed=random.getrandbits(30))
        run = search(question, seeded, effort, **formulation.parameters)
        if run.solution is not None:
            schedule = formulation.schedule(run.solution)
            points = nondominated([*points, (values_of(task, task.objectives, schedule), schedule)])
        elif run.is_complete:
            return Outcome([schedule for _, schedule in points], proved=True)
        # What is not yet covered only ever shrinks, so the bound holds for all later runs.
        if run.is_complete and run.bound is not None:
            model.add(objective >= run.bound)
        is_sweeping = run.is_complete
        effort *= 1 if run.is_complete else _GROWTH
    return Outcome([schedule for _, schedule in points])


def _exclude(model: CpModel, totals: list[Total], values: list[Number]) -> None:
    """Demand a schedule that beats this point in some criterion."""
    is_better = [model.new_bool_var("") for _ in totals]
    model.add_bool_or(is_better)
    for total, value, flag in zip(totals, values, is_better):
        model.add(total.expression <= total.most(value, strict=True)).only_enforce_if(flag)


def _weights(totals: list[Total], random: Random | None) -> list[int]:
    """Random ones, or else such that the first criterion outweighs the others as far as the numbers allow."""
    ranges = [total.high - total.low + 1 for total in totals]
    if random is None:
        wished = [sum(ranges[1:]), *[1] * len(ranges[1:])]
    else:
        wished = [round(2 ** random.uniform(0, _OCTAVES) * max(ranges) / own) for own in ranges]
    room = LARGEST_COST // len(totals)
    return [min(weight, max(1, room // (total.largest + 1))) for weight, total in zip(wished, totals)]
