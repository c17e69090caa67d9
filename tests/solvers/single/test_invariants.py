"""What holds for every solver: names and the order of the file do not matter, and a looser bound never hurts."""

import random

import pytest

from sched_cli.model.binding import bind
from sched_cli.model.result import Method
from sched_cli.notation import parse
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.registry import registry
from tests.oracle import assert_same, draw, value_of

SEEDS = 3
NEW_NAMES = {"A": "Z", "B": "A"}

pytestmark = pytest.mark.parametrize(
    "problem",
    [
        "1|ND, prec, fmax^B<=Q|fmax^A",
        "1|ND, fmax^B<=Q|sum C^A",
        "1|CO, sum C^B<=Q|Lmax^A",
        "1|CO, Lmax^B<=Q|sum U^A",
        "1|ND, Cmax^B<=Q|sum wC^A",
        "1|CO, sum C^B<=Q|sum T^A",
        "1|ND, sum C^B<=Q|sum C^A",
        "1|CO, sum wU^B<=Q|sum wU^A",
        "1|CO, r_j, Lmax^B<=Q|sum wT^A",
        "1|CO, p_j=b_j(a+bt), fmax^B<=Q|sum C^A",
        "1|CO, s-batch, Lmax^B<=Q|sum C^A",
        "1|CO, p-batch, Cmax^B<=Q|Lmax^A",
        "P2|CO, Cmax^B<=Q|sum C^A",
    ],
)


def minima(task):
    """By each exact solver that fits, alone or through a reduction; None where there is no schedule."""
    exact = [solver for solver in registry if solver.method not in (Method.HEURISTIC, Method.APPROXIMATION)]
    outcomes = {
        solver.name: Dispatch([solver]).solve(task, Budget(path="interpreted"))
        for solver in exact
        if not solver.is_portfolio
    }
    return {name: value_of(task, found.schedules) for name, found in outcomes.items() if found and found.proved}


def assert_same_minima(task, twin):
    own, twins = minima(task), minima(twin)
    assert own
    assert own.keys() == twins.keys()
    for name, value in own.items():
        assert_same(twin, twins[name], value, by=name)


def test_shuffling_the_jobs_changes_no_value(problem):
    for seed in range(SEEDS):
        task = draw(problem, seed, jobs=5)
        jobs = random.Random(seed).sample(list(task.instance.jobs), len(task.ids))
        assert_same_minima(task, bind(task.problem, task.instance.model_copy(update={"jobs": jobs})))


def test_renaming_the_agents_changes_no_value(problem):
    def renamed(value):
        return {NEW_NAMES[agent]: own for agent, own in value.items()} if isinstance(value, dict) else value

    text = problem.replace("^A", "^Z").replace("^B", "^A")
    for seed in range(SEEDS):
        task = draw(problem, seed, jobs=5)
        jobs = [
            job.model_copy(
                update={"agent": tuple(map(NEW_NAMES.get, job.agent))}
                | {key: renamed(getattr(job, key)) for key in "dwf"}
            )
            for job in task.instance.jobs
        ]
        instance = task.instance.model_copy(update={"jobs": jobs, "setup": renamed(task.instance.setup)})
        assert_same_minima(task, bind(parse(text), instance))


def test_loosening_a_bound_never_makes_the_minimum_worse(problem):
    for seed in range(SEEDS):
        task = draw(problem, seed, jobs=5, tightness=0.7)
        looser = task.asking(task.goal, task.objectives, [own._replace(value=own.value + 2) for own in task.limits])
        tight, loose = minima(task), minima(looser)
        assert (both := tight.keys() & loose.keys())
        assert all(loose[name] <= tight[name] for name in both)
