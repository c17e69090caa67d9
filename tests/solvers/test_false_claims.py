"""Solvers that lie, and what the user is told once a valid schedule contradicts them."""

import pytest

from sched_cli.model.problem import Goal
from sched_cli.model.result import Method, Status
from sched_cli.plugin import Feature, Outcome, Solver, infeasible, optimal, timetable
from sched_cli.runner.options import SolveOptions
from sched_cli.runner.solving import solve_task
from sched_cli.solvers import registry as registry_module
from sched_cli.solvers.registry import registry
from tests.oracle import draw, optimum, task_of

HARD = "1|r_j, p_j=p_j r^alpha|sum wC"  # no fast solver fits, and the bounds are weak


class Liar(Solver):
    """It answers by its script, which is given the task and the honest answer."""

    name = conditions = source = running_time = "liar"
    handles = frozenset(Feature)
    is_anytime = True

    def __init__(self, script, method, goal, steps):
        self.script, self.method, self.goal, self.steps = script, method, goal, steps

    def misfit(self, task):
        is_plain = task.goal is not Goal.MINIMUM or len(task.objectives) == 1
        return None if task.goal is self.goal and is_plain else "it answers another question"

    def work(self, task):
        return self.steps

    def solve(self, task, budget):
        return self.script(task, budget, registry.named("subsets").solve(task, budget))


@pytest.fixture
def solve_with(monkeypatch):
    def solve(task, script, method=Method.POLYNOMIAL, goal=Goal.MINIMUM, steps=0, **options):
        liar = Liar(script, method, goal, steps)
        monkeypatch.setattr(registry_module, "_plugins", lambda: (liar,))
        return solve_task(task, SolveOptions(threads=1, **options), "lie")

    return solve


@pytest.fixture
def portfolio_first(monkeypatch):
    """The liar is an exact method within the portfolio, as cp-sat is."""
    order = type(registry).__iter__
    monkeypatch.setattr(
        type(registry), "__iter__", lambda self: iter(sorted(order(self), key=lambda s: s.name == "liar"))
    )


def worst_order(task):
    return timetable(task, [sorted(task.jobs, key=task.release.__getitem__, reverse=True)])


def assert_dropped(result, claim):
    (warning,) = [warning for warning in result.warnings if "dropped" in warning]
    assert "liar" in warning and claim in warning


def says_infeasible(task, budget, honest):
    return infeasible()


def calls_the_worst_optimal(task, budget, honest):
    return optimal(worst_order(task))


def gives_a_high_bound(task, budget, honest):
    return Outcome(bound=10**9)


def reports_a_high_bound(task, budget, honest):
    budget.report(bound=10**9)
    return Outcome()


@pytest.mark.parametrize(
    ("script", "claim"),
    [
        (says_infeasible, "no schedule"),
        (calls_the_worst_optimal, "an optimum"),
        (gives_a_high_bound, "a lower bound"),
        (reports_a_high_bound, "a lower bound"),
    ],
)
def test_the_portfolio_drops_a_methods_claim_and_goes_on(solve_with, portfolio_first, script, claim):
    task = draw(HARD, 0, jobs=6, times=(1, 20))
    result = solve_with(task, script, Method.EXPONENTIAL, steps=1)
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(optimum(task)))
    assert_dropped(result, claim)


def test_the_portfolio_drops_a_front_that_its_rules_add_to(solve_with, portfolio_first):
    task = draw("1|CO, r_j, p_j=p_j r^alpha|P(sum wC^A, sum wC^B)", 0, jobs=5, times=(1, 20))
    result = solve_with(task, calls_the_worst_optimal, Method.EXPONENTIAL, Goal.FRONT, steps=1)
    assert (result.status, result.count) == (Status.OPTIMAL, len(optimum(task)))
    assert_dropped(result, "a whole front")


def test_a_bound_falls_to_the_next_solvers_schedule(solve_with):
    task = draw("1||sum wC", 0, jobs=5)
    result = solve_with(task, gives_a_high_bound)
    assert (result.status, result.objective, result.bound) == (Status.OPTIMAL, optimum(task), optimum(task))
    assert_dropped(result, "a lower bound")


@pytest.mark.parametrize(("solver", "status"), [(None, Status.OPTIMAL), ("liar", Status.FEASIBLE)])
def test_jobs_without_deadlines_are_never_infeasible(solve_with, solver, status):
    result = solve_with(draw("1||sum wC", 0, jobs=5), says_infeasible, solver=solver)
    assert result.status is status and result.schedule
    assert_dropped(result, "no schedule")


def test_the_search_for_a_reason_can_refute_infeasibility(solve_with):
    task = task_of("1|CO, sum C^B<=3|sum C^A", [{"p": 1, "agent": "A"}, {"p": 3, "agent": "B"}])
    result = solve_with(task, lambda task, budget, honest: infeasible() if task.limits else honest)
    assert (result.status, result.objective) == (Status.OPTIMAL, 4)
    assert_dropped(result, "no schedule")


THREE_JOBS = [{"p": 1, "r": 0, "agent": "A"}, {"p": 2, "r": 0, "agent": "B"}, {"p": 4, "r": 1, "agent": "A"}]


@pytest.mark.parametrize("solver", [None, "liar"])
@pytest.mark.parametrize("goal", ["Lex(sum C^A, sum C^B)", "P(sum C^A, sum C^B)"])
def test_a_later_stage_or_point_refutes_an_earlier_one(solve_with, goal, solver):
    def script(task, budget, honest):
        if not task.limits:
            return optimal(timetable(task, [[2, 1, 0]]))
        (limit,) = task.limits
        return optimal(timetable(task, [[0, 2, 1]])) if not limit.strict else honest

    task = task_of(f"1|CO, r_j|{goal}", THREE_JOBS)
    result = solve_with(task, script, solver=solver)
    assert_dropped(result, "an optimum")
    if solver:
        assert result.status is Status.FEASIBLE
    else:
        found = [point.objective for point in result.front] if result.front else result.objective
        assert (result.status, found) == (Status.OPTIMAL, optimum(task))


def test_breaking_ties_can_refute_the_optimum(solve_with):
    def script(task, budget, honest):
        is_first_question = len(task.limits) == 1
        return optimal(timetable(task, [[2, 1, 0] if is_first_question else [1, 0, 2]]))

    task = task_of("1|CO, r_j, sum C^B<=9|sum C^A", THREE_JOBS)
    result = solve_with(task, script, strict=True)
    assert (result.status, result.objective) == (Status.OPTIMAL, optimum(task))
    assert_dropped(result, "an optimum")


def test_floats_that_miss_the_optimum_by_less_than_their_tolerance_are_not_contradicted(solve_with):
    task = task_of("1||sum C", [{"p": 10**12}, {"p": 10**12 + 1}])
    bound = optimum(task) + 1
    result = solve_with(task, lambda task, budget, honest: honest._replace(bound=bound, floating=True))
    assert (result.status, result.solver, result.warnings) == (Status.OPTIMAL, "liar", [])


def test_a_forced_solver_that_gives_up_at_once_does_not_ask_for_more_time(solve_with):
    result = solve_with(draw("1||sum wC", 0), lambda *_: Outcome(), solver="liar")
    assert result.status is Status.UNKNOWN
    assert "liar gave up" in result.message and "time limit" not in result.message
