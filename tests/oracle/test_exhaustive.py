"""The oracle is itself held to plain enumeration, with every schedule judged by the checker."""

from itertools import pairwise, permutations, product

import pytest

from sched_cli.checker import check
from sched_cli.model.errors import InputError
from sched_cli.model.result import Method
from sched_cli.model.schedule import Piece
from sched_cli.runner.rows import rows_of
from sched_cli.solvers.contract import Solver, infeasible, optimal
from sched_cli.timing.timetables import batch_timetable, sequence_schedule
from tests.notation.random_problems import random_problems
from tests.oracle import assert_exact, assert_same, draw, optimum, task_of
from tests.oracle.exhaustive import best

PROBLEMS = [text for text in random_problems(150, seed=7) if "pmtn" not in text and "x_j" not in text]


def splits(jobs, is_batched):
    for cuts in product([False, True] if is_batched else [True], repeat=max(0, len(jobs) - 1)):
        ends = [0, *(place + 1 for place, is_cut in enumerate(cuts) if is_cut), len(jobs)]
        yield [jobs[first:last] for first, last in pairwise(ends)]


def machine_schedules(task):
    lines = {
        tuple(tuple(job for job in order if places[job] == machine) for machine in range(task.machines))
        for order in permutations(task.jobs)
        for places in product(range(task.machines), repeat=len(task.ids))
    }
    for line in lines:
        for orders in product(*(splits(jobs, task.batches) for jobs in line)):
            try:
                yield batch_timetable(task, orders)
            except InputError:
                continue


def shop_schedules(task):
    steps = [(job, step) for job in task.jobs for step in range(len(task.routes[job]))]
    for order in permutations(steps):
        if not task.is_open_shop and any((job, step + 1) in order[:place] for place, (job, step) in enumerate(order)):
            continue
        free, ready, pieces = [task.start] * task.machines, list(task.release), []
        for job, step in order:
            machine, length = task.routes[job][step]
            start = max(free[machine], ready[job], *(ready[one] for one, other in task.precedence if other == job))
            free[machine] = ready[job] = start + length
            pieces.append(Piece(job, machine, start, start + length))
        yield pieces


@pytest.mark.parametrize("problem", PROBLEMS)
def test_it_finds_what_plain_enumeration_finds(problem):
    is_shop = problem[0] in "FJO"
    jobs = 2 if problem.startswith("F3") else 4 if problem[0] == "1" else 3
    try:
        task = draw(problem, 0, jobs)
    except InputError:
        pytest.skip("more agents than jobs")
    schedules = {tuple(schedule) for schedule in (shop_schedules if is_shop else machine_schedules)(task)}
    verdicts = [check(task, rows_of(task, schedule)) for schedule in schedules]
    objectives = [verdict.objective for verdict in verdicts if not verdict.violations]
    assert_same(task, optimum(task), best(task, [each if isinstance(each, list) else [each] for each in objectives]))


class InFileOrder(Solver):
    name, method = "file-order", Method.POLYNOMIAL

    def __init__(self, gives_up=False):
        self.gives_up = gives_up

    def misfit(self, task):
        return None

    def solve(self, task, budget):
        return infeasible() if self.gives_up else optimal(sequence_schedule(task, task.jobs))


def test_a_wrong_solver_is_caught():
    assert_exact(InFileOrder(), task_of("1||sum C", [{"p": 1}, {"p": 2}]))
    with pytest.raises(AssertionError, match="gives 5, not 4"):
        assert_exact(InFileOrder(), task_of("1||sum C", [{"p": 2}, {"p": 1}]))
    with pytest.raises(AssertionError, match="gives None"):
        assert_exact(InFileOrder(gives_up=True), task_of("1||sum C", [{"p": 1}]))
    with pytest.raises(AssertionError, match="past 0"):
        assert_exact(InFileOrder(), task_of("1|Lmax<=0|Cmax", [{"p": 2, "d": 9}, {"p": 1, "d": 1}]))
    with pytest.raises(AssertionError, match="does not fit"):
        assert_exact(InFileOrder(), task_of("P2||Cmax", [{"p": 1}]))


def test_draws_are_awkward():
    tasks = [draw("1|CO, Lmax^B<=Q|sum wC^A", seed) for seed in range(40)]
    assert any(0 in task.times.base for task in tasks)
    assert any(not isinstance(length, int) for task in tasks for length in task.times.base)
    assert any(job.w == 0 for task in tasks for job in task.instance.jobs)
    assert any(task.start for task in tasks)
    assert {optimum(task) is None for task in tasks} == {True, False}
