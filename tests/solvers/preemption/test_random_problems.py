"""On strings drawn from the whole grammar of preemption and compression, all that fits must agree."""

import random

import pytest

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.preemption.conditions import FLEXIBLE, looser_tasks, quick_bound
from sched_cli.solvers.preemption.priority_search import PrioritySearch
from sched_cli.solvers.registry import registry
from sched_cli.solvers.support.values import objective_of
from tests.oracle import assert_same, checked_values, draw, value_of

CRITERIA = ["Cmax", "Lmax", "Tmax", "wTmax", "fmax", "Fmax", "sum C", "sum wC", "sum U", "sum wU", "sum T", "sum f"]


def random_task(seed):
    rng = random.Random(seed)
    machines = rng.choice(["1"] * 5 + ["P2", "P2", "P3", "Q2", "R2", "O2", "F2", "J2"])
    is_controllable = machines[0] in "1PQ" and rng.random() < 0.5
    tokens = [rng.choice(["CO", "ND", "IN"])]
    tokens += [rng.choice(["p_j=p_j-x_j", "p_j^A=p_j-x_j"])] * is_controllable
    tokens += rng.choice([["pmtn"], ["pmtn"], ["pmtn^A"], ["pmtn^B"], *[[]] * 2 * is_controllable])
    tokens += [token for token, odds in [("r_j", 0.6), ("deadline_j", 0.2), ("prec", 0.2)] if rng.random() < odds]
    first, second = f"{rng.choice(CRITERIA)}^A", f"{rng.choice(CRITERIA)}^B"
    price = " + sum cx^A" * is_controllable
    forms = [(f", {second}<=Q", first + price), ("", f"{first} + 2 {second}{price}"), ("", f"Lex({first}, {second})")]
    forms.append((f", {second}<=Q_B, {first}<=Q_A", "-"))
    if is_controllable:
        forms += [(f", {second}<=Q", "sum cx^A"), (f", sum cx^A<=Q, {second}<=Q_B", first)]
    elif machines == "1":
        forms.append(("", f"P({first}, {second})"))
    bounds, goal = rng.choice(forms)
    jobs = 2 if machines[0] in "OFJ" else 4 if machines == "1" else 3
    return draw(f"{machines}|{', '.join(tokens)}{bounds}|{goal}", seed, jobs)


def proved_answer(solvers, task):
    outcome = Dispatch(solvers).solve(task, Budget())
    assert outcome.proved, task.instance.problem
    return value_of(task, outcome.schedules)


@pytest.mark.parametrize("first", range(0, 200, 40))
def test_every_solver_bound_and_heuristic_is_consistent(first):
    tasks = [task for task in map(random_task, range(first, first + 40)) if task.features & FLEXIBLE]
    assert len(tasks) > 10
    for task in tasks:
        assert_consistent(task)


def assert_consistent(task):
    wanted = proved_answer(registry, task)
    for solver in (solver for solver in registry if solver.handles & FLEXIBLE):
        if solver.method is not Method.HEURISTIC and solver.objection(task) is None:
            assert_same(task, proved_answer([solver], task), wanted, by=solver.name)

    search = PrioritySearch(task, seed=0)
    assert list(search.rule_schedules(Budget()))
    search.advance(Budget(), 20)
    for schedule in map(search.solution, range(len(search.points()))):
        values = checked_values(task, schedule)
        assert wanted is not None
        assert task.goal is not Goal.MINIMUM or sum(values) >= wanted

    if wanted is not None and task.goal is Goal.MINIMUM:
        assert sum(quick_bound(task, measure) for measure in task.merged_objectives) <= wanted
        for looser in list(looser_tasks(task))[1:]:
            if (plan := next(Dispatch(registry).plans(looser, Budget()))).is_bounded:
                assert min(objective_of(looser, found) for found in plan.run(Budget()).schedules) <= wanted
