"""Random problems from the whole grammar, and those of the literature, against every solver that fits them.

SCHEDSOLVE_SEEDS=100-120 runs other seeds.
"""

import os
import random
import re

import pytest

from sched_cli.model.binding import bind
from sched_cli.model.errors import UnsupportedError
from sched_cli.model.numbers import at_most
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method, Status
from sched_cli.notation import canonical, parse
from sched_cli.runner.options import SolveOptions
from sched_cli.runner.solving import solve_task
from sched_cli.solvers.budget import Budget, clock
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from sched_cli.theory.complexity import facts
from tests.notation.random_problems import random_problems
from tests.oracle import assert_same, can_search, draw, optimum, value_of

FIRST_SEED, LAST_SEED = map(int, os.environ.get("SCHEDSOLVE_SEEDS", "0-0").split("-"))
# Enough for any exact method on so few jobs. Heuristics use all that they are given.
PATIENT_SECONDS, BRIEF_SECONDS = 20, 0.02


def cases(from_grammar, from_literature):
    published = sorted({canonical(fact.problem) for fact in facts()})
    return [
        (problem, seed)
        for seed in range(FIRST_SEED, LAST_SEED + 1)
        for problem in (*random_problems(from_grammar, seed), *random.Random(seed).sample(published, from_literature))
    ]


def small_task(problem, seed):
    parsed = parse(problem)
    is_slow = parsed.is_shop or (parsed.preemption and (parsed.machines != 1 or parsed.is_controllable))
    return draw(problem, seed, jobs=max(len(parsed.agents), 3 if is_slow else 5))


def answers(task, solvers=registry):
    """By each solver that fits: its checked answer, in the oracle's form, and its outcome."""
    found = {}
    for solver in solvers:
        budget = Budget(epsilon=1 if solver.method is Method.APPROXIMATION else None, threads=1)
        if plan := next(Dispatch([solver]).plans(task, budget), None):
            seconds = BRIEF_SECONDS if plan.method is Method.HEURISTIC else PATIENT_SECONDS
            outcome = plan.run(Budget(ends_at=clock.now() + seconds, epsilon=budget.epsilon, path="interpreted"))
            found[solver] = value_of(task, outcome.schedules), outcome
    return found


def proved_answers(task):
    exact = [solver for solver in registry if solver.method not in (Method.HEURISTIC, Method.APPROXIMATION)]
    return {solver: found for solver, (found, outcome) in answers(task, exact).items() if outcome.proved}


def answer_in(result):
    if result.status is Status.INFEASIBLE:
        return None
    if result.front:
        return [point.objective for point in result.front]
    return True if result.objective is None else result.objective


def is_no_worse(task, one, other):
    if other is None or one is None or task.goal is Goal.FEASIBILITY:
        return other is None or one is not None
    if task.goal is Goal.MINIMUM:
        return at_most(one, other)
    if task.goal is Goal.FRONT:
        return all(any(all(map(at_most, point, rival)) for point in one) for rival in other)
    return next((a < b for a, b in zip(one, other) if not (at_most(a, b) and at_most(b, a))), True)


@pytest.mark.parametrize(("problem", "seed"), cases(50, 30))
def test_a_problem_gets_a_checked_answer_or_a_refusal_and_all_solvers_agree(problem, seed):
    task = small_task(problem, seed)
    found = answers(task)
    proved = [value for value, outcome in found.values() if outcome.proved]
    seconds = PATIENT_SECONDS if proved or can_search(task) else 10 * BRIEF_SECONDS
    try:
        result = solve_task(task, SolveOptions(time_limit=seconds, threads=1), "drawn")
    except UnsupportedError as refusal:
        assert not can_search(task)
        assert not found
        assert "supported" in str(refusal) or "no solver fits" in str(refusal)
        return
    if not (proved or can_search(task)):
        return
    truth = optimum(task) if can_search(task) else proved[0]
    assert result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    assert_same(task, answer_in(result), truth, rounded=result.arithmetic == "float", by=result.solver)
    for solver, (value, outcome) in found.items():
        if outcome.proved:
            assert_same(task, value, truth, rounded=outcome.floating, by=solver.name)
        assert is_no_worse(task, truth, value), solver.name
        if task.goal is Goal.MINIMUM and None not in (outcome.bound, truth):
            assert at_most(outcome.bound, truth), solver.name


def shuffled(task, rng):
    jobs = rng.sample(task.instance.jobs, len(task.ids))
    return bind(task.problem, task.instance.model_copy(update={"jobs": jobs}))


def renamed(task):
    """The agents' natural order is reversed, except under IN, where it has a meaning."""
    agents = sorted(set().union(*task.agents) | set(task.problem.agents), key=lambda name: (len(name), name))
    agents = [*task.problem.agents, *(name for name in agents if name not in task.problem.agents)]
    numbers = range(len(agents)) if task.problem.scenario == "IN" else reversed(range(len(agents)))
    names = {agent: f"team{number}" for agent, number in zip(agents, numbers)}

    def rekeyed(value):
        return {names.get(key, key): item for key, item in value.items()} if isinstance(value, dict) else value

    text = canonical(task.problem)
    for agent, name in names.items():
        text = re.sub(rf"(?<![)r])\^{re.escape(agent)}\b", f"^{name}", text)
    jobs = [
        job.model_copy(
            update={"agent": tuple(map(names.get, job.agent))}
            | {key: rekeyed(getattr(job, key)) for key in job.model_fields_set & {"d", "w", "f"}}
        )
        for job in task.instance.jobs
    ]
    changes = {"problem": text, "jobs": jobs, "setup": rekeyed(task.instance.setup)}
    return bind(parse(text), task.instance.model_copy(update=changes))


def loosened(task, rng):
    limits = [limit._replace(value=limit.value + rng.choice([1, 2, 10])) for limit in task.limits]
    return task.asking(task.goal, task.objectives, limits)


@pytest.mark.parametrize(("problem", "seed"), cases(12, 14))
def test_order_and_names_change_no_value_and_a_looser_bound_makes_none_worse(problem, seed):
    task, rng = small_task(problem, seed + 1000), random.Random(seed)
    before = proved_answers(task)
    assert before or not can_search(task)
    for changed in shuffled(task, rng), renamed(task):
        after = proved_answers(changed)
        for solver in before.keys() & after.keys():
            assert_same(changed, after[solver], before[solver], rounded=True, by=solver.name)
        assert bool(after) == bool(before)
    for solver, value in proved_answers(loosened(task, rng)).items() if task.limits else ():
        assert is_no_worse(task, value, before.get(solver)), solver.name
