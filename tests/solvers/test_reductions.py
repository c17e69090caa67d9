"""Each reduction, over an exact solver that is made to answer only one form of question."""

from dataclasses import replace
from enum import Enum
from fractions import Fraction

import pytest

from sched_cli.model.cost import Cost, Line
from sched_cli.model.measure import Measure
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.dispatch import Dispatch
from sched_cli.solvers.general.local_search.heuristics import heuristic_for
from sched_cli.solvers.general.portfolio.bounds import INSTANT_BOUNDS, SLOWER_BOUNDS, relaxations
from sched_cli.solvers.reductions import reductions_of
from sched_cli.solvers.registry import registry
from tests.oracle import assert_exact, draw, value_of

PROBLEMS = [
    "1|CO, sum C^B<=Q|sum wT^A",
    "1|ND, r_j|P(Lmax^A, sum wC^B)",
    "1|CO|P(sum U^A, Cmax^B, sum C^C)",
    "P2|CO|Lex(Cmax^A, sum C^B)",
    "1|CO, p_j=b_j(a+bt)|alpha sum C^A + beta fmax^B",
    "1|CO, p_j=p_j r^alpha|P(Cmax^A, sum C^B)",
    "1|CO, s-batch, sum C^A<=Q_A, Lmax^B<=Q_B|-",
]


class Only(Solver):
    name = conditions = source = running_time = "only"
    handles = frozenset(Feature)

    def __init__(self, goal, method=Method.POLYNOMIAL, steps=0, fails=None):
        self.goal, self.method, self.steps, self.fails, self.runs = goal, method, steps, fails, 0

    def misfit(self, task):
        is_plain = task.goal is not Goal.MINIMUM or len(task.objectives) == 1
        return None if task.goal is self.goal and is_plain else "it answers another question"

    def work(self, task):
        return self.steps

    def solve(self, task, budget):
        self.runs += 1
        return self.fails() if self.fails else registry.named("subsets").solve(task, budget)


@pytest.mark.parametrize("goal", [Goal.MINIMUM, Goal.FEASIBILITY])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_one_form_of_question_answers_all(problem, goal):
    for seed in range(6):
        assert_exact(Only(goal), draw(problem, seed, jobs=4))


@pytest.mark.parametrize("problem", PROBLEMS[3:5])
def test_a_front_answers_lex_and_combinations(problem):
    for seed in range(6):
        task = draw(problem, seed, jobs=4)
        if len(task.objectives) > 1:
            assert_exact(Only(Goal.FRONT), task)


@pytest.mark.parametrize(
    ("criteria", "method"), [("sum C^A, sum C^B", Method.PSEUDO_POLYNOMIAL), ("sum C^A, sum U^B", Method.POLYNOMIAL)]
)
def test_a_sweep_is_polynomial_only_where_its_steps_are_few(criteria, method):
    task = draw(f"1|CO|P({criteria})", 0, times=(1, 9))
    assert Dispatch([Only(Goal.MINIMUM)]).solve(task, Budget()).method is method


def test_the_best_class_runs_unless_its_work_is_hopeless():
    task, budget = draw("1||sum wT", 0), Budget(ends_at=0)
    exponential = Only(Goal.MINIMUM, Method.EXPONENTIAL)
    for steps, method in (1e6, Method.PSEUDO_POLYNOMIAL), (1e30, Method.EXPONENTIAL):
        solvers = [exponential, Only(Goal.MINIMUM, Method.PSEUDO_POLYNOMIAL, steps)]
        assert next(Dispatch(solvers).plans(task, budget)).method is method


def out_of_memory():
    raise MemoryError


@pytest.mark.parametrize("failure", [out_of_memory, Outcome])
def test_a_solver_that_fails_runs_once_and_gives_way(failure):
    failing = Only(Goal.MINIMUM, fails=failure)
    outcome = Dispatch([failing, Only(Goal.MINIMUM, Method.EXPONENTIAL)]).solve(draw("1||sum wT", 0), Budget())
    assert (outcome.proved, outcome.method, failing.runs) == (True, Method.EXPONENTIAL, 1)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_an_unanswered_question_proves_nothing(problem):
    assert not Dispatch([Only(Goal.MINIMUM, fails=Outcome)]).solve(draw(problem, 0), Budget()).proved


@pytest.mark.parametrize(
    "problem", ["1||sum T", "1|prec|fmax", "R3|r_j, pmtn|Lmax", "O3|pmtn|Cmax", "1|p_j=p_j-x_j|Tmax + sum cx"]
)
def test_a_method_that_uses_up_the_time_still_leaves_a_schedule(problem):
    task = draw(problem, 0, jobs=70, times=(1, 20))
    outcome = Dispatch(registry).solve(task, Budget(ends_at=0), with_fallback=True)
    assert value_of(task, outcome.schedules) is not None


@pytest.mark.parametrize("problem", ["1|CO, Cmax^B<=Q|sum wC^A", "1|CO, sum C^B<=Q|sum U^A"])
@pytest.mark.parametrize("step", [10**12, Fraction(1, 10**12)])
def test_the_unit_of_time_does_not_change_the_method(problem, step):
    task = draw(problem, 0, jobs=80, times=(1, 20), step=step, start=Fraction(1, 997), tightness=0.5)
    assert next(Dispatch(registry).plans(task, Budget(ends_at=0))).method is Method.PSEUDO_POLYNOMIAL


class Unknown(Enum):
    TELEPORTING = "teleporting jobs"


@pytest.mark.parametrize("problem", [*PROBLEMS, "1|CO, sum U^B=0|sum C^A", "F3||Cmax", "P2|pmtn|sum wT"])
def test_no_reduction_heuristic_or_bound_takes_a_feature_that_it_does_not_name(problem):
    task = draw(problem, 0, jobs=4)
    strange = replace(task, features=task.features | {Unknown.TELEPORTING})
    bounds = [*INSTANT_BOUNDS, *SLOWER_BOUNDS]
    assert heuristic_for(task) and list(relaxations(bounds, task, Budget()))
    assert not (list(reductions_of(strange)) or heuristic_for(strange) or list(relaxations(bounds, strange, Budget())))
    assert registry.named("portfolio").objection(strange) == "it does not handle teleporting jobs"


def test_bisection_refuses_a_cost_that_falls():
    task = draw("1||sum C", 0)
    falling = Measure("earliness", True, {0: Cost((Line(-1, 9),))})
    assert list(reductions_of(task)) and not list(reductions_of(task.asking(Goal.MINIMUM, [falling], [])))


def test_a_plugin_is_offered_only_the_features_of_its_contract():
    task, solver = draw("P2||sum C", 0), Only(Goal.MINIMUM)
    later = replace(task, features=task.features | {Feature.ELIGIBILITY})
    assert solver.objection(later) is None
    solver.is_plugin = True
    assert solver.objection(task) is None and Feature.ELIGIBILITY.value in solver.objection(later)


def test_a_solver_gives_way_only_to_one_that_is_on_offer_and_fits():
    modest, task = Only(Goal.MINIMUM), draw("1||sum wT", 0)
    modest.gives_way_to = lambda _: ("subsets", "johnson")
    for other, first in ("subsets", "subsets"), ("johnson", "only"), ("cp-sat", "only"):
        assert next(Dispatch([modest, registry.named(other)]).plans(task, Budget())).name == first
