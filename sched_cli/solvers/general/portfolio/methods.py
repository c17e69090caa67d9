"""Routing: which exact methods the portfolio tries on a task, and in which order."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from sched_cli.model.numbers import INFINITY
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, clock
from sched_cli.solvers.contract import HOPELESS_STEPS_PER_SECOND, PREEMPTIVE_FEATURES, Outcome, Scope, Solver
from sched_cli.solvers.dispatch import Dispatch, Plan
from sched_cli.solvers.reductions.rounding import Rounding
from sched_cli.solvers.registry import registry
from sched_cli.solvers.support.values import compression_in

PREEMPTIVE = Scope(PREEMPTIVE_FEATURES, needs={Feature.PREEMPTION, Feature.COMPRESSION})


class PortfolioParameters:
    """What holds on every machine model. Work is in steps, and shares are of the time that is left."""

    share_of_one_method = 0.85  # where another follows
    share_of_one_stage = 0.6  # of Lex, where another follows
    share_of_bounds = 0.25
    share_of_head_start_with_epsilon = 0.05  # a guarantee waits for its bound, not for the last gains
    most_work_for_criterion, most_work_for_looser = 5e7, 1e10  # for one easier question that gives a bound
    share_with_fixed_times, most_seconds_with_fixed_times = 0.4, 10
    quick_work = 1e9  # a method that needs no more may not need local search
    # A method is sure to keep this pace, and its chance is fair if it then ends within the time.
    sure_steps_per_second, long_seconds = 1e9, 60
    most_jobs_to_reduce = 1_000  # to exponentially many runs of a fast solver; with more even planning that is slow
    most_ranges = 40  # into which a bound cuts the values of a maximum
    share_to_explore = 0.3  # of a front, before a method that may take all the rest and show nothing
    most_operations_for_whole_front = 30  # where methods do not go by work, one seeks it before anything else
    # Local search is credited with this part of an exact method's steps, so that the method seldom waits for it.
    search_steps_per_step = 0.15
    share_of_patience_when_given_way = 0.5


@dataclass(frozen=True)
class Routing:
    """How the exact methods and local search take turns on one machine model."""

    # The methods go by their estimates of work, and one that is quick runs before local search. Otherwise they go in
    # the registry's order, and the first runs before local search on up to so many jobs.
    is_by_work: bool = True
    most_jobs_to_go_first: float = 0
    tiny_work: float = 3e6  # a first method that needs no more runs even before the dispatch rules
    share_of_first_method: float = PortfolioParameters.share_of_one_method
    share_of_head_start: float = 0.5
    # Whether a method is stopped as soon as local search meets its bound. Which of two equally good schedules is
    # returned may then depend on the clock, so a method that often asks for the incumbent is left to notice.
    stops_method: bool = True


def routing_for(task: Task) -> Routing:
    if task.features & {Feature.PREEMPTION, Feature.COMPRESSION}:
        return Routing(is_by_work=False, most_jobs_to_go_first=12, tiny_work=0, share_of_head_start=0.15)
    if task.features & {Feature.SHOP, Feature.RESOURCES, Feature.FALLING_COSTS}:
        return Routing(is_by_work=False, most_jobs_to_go_first=INFINITY, share_of_first_method=1, stops_method=False)
    return Routing()


def fast_solvers() -> list[Solver]:
    return [solver for solver in registry if solver.method.rank < Method.EXPONENTIAL.rank]


def by_polynomial_solver(question: Task, budget: Budget, most_work: float, *, direct_only: bool) -> Outcome:
    if budget.expired():
        return Outcome()
    plan = next(Dispatch(fast_solvers()).plans(question, budget, direct_only=direct_only), None)
    return plan.outcome(budget) if plan and plan.method is Method.POLYNOMIAL and plan.work <= most_work else Outcome()


def exponential_solvers(task: Task) -> list[Solver]:
    """Those that handle the task's features. Each is followed by its anytime form, if it has one."""
    solvers = [solver for solver in registry if solver.method is Method.EXPONENTIAL and not solver.is_portfolio]
    forms = [form for solver in solvers for form in (solver, solver.anytime_form()) if form]
    return [form for form in forms if not form.unhandled_features(task)]


def first_method(task: Task, budget: Budget) -> Plan | None:
    """The one that runs before local search, if any does."""
    routing = routing_for(task)
    if not routing.is_by_work and len(task.ids) > routing.most_jobs_to_go_first:
        return None
    is_long_front = task.goal is Goal.FRONT and not routing.is_by_work and not PREEMPTIVE.covers(task)
    if is_long_front and sum(map(len, task.operations)) > PortfolioParameters.most_operations_for_whole_front:
        return None
    plans = Dispatch(exponential_solvers(task)).plans(task, budget, direct_only=True)
    if not routing.is_by_work:
        return next((plan for plan in plans if not _is_hopeless(plan, task, budget)), None)
    quick = (plan for plan in plans if 0 < plan.work <= PortfolioParameters.quick_work and not plan.gives_way)
    return min(quick, key=lambda plan: plan.work, default=None)


def is_tiny(task: Task, first: Plan) -> bool:
    """Among methods that go by work, an anytime one states its usual work, which assumes a good incumbent."""
    routing = routing_for(task)
    return 0 < first.work <= routing.tiny_work and not (routing.is_by_work and first.is_anytime)


def later_methods(task: Task, budget: Budget, tried: Plan | None) -> list[Plan]:
    """One plan for each solver that has a chance. Dispatch has tried whatever is polynomial or pseudo-polynomial."""
    solvers, is_by_work = exponential_solvers(task), routing_for(task).is_by_work
    found = [next(Dispatch([solver]).plans(task, budget), None) for solver in solvers if not budget.expired()]
    if is_by_work and len(task.ids) <= PortfolioParameters.most_jobs_to_reduce:
        reduced = (plan for plan in Dispatch(fast_solvers()).plans(task, budget) if not plan.is_bounded)
        found.insert(0, next(reduced, None))
    plans = [plan for plan in found if plan and not _is_hopeless(plan, task, budget)]
    names = {plan.name for plan in plans}
    methods: dict[str, Plan] = {}
    for plan in sorted(plans, key=partial(_place_by_work, budget) if is_by_work else lambda p: len(p.reductions)):
        gives_way = plan.solvers[0].method is Method.EXPONENTIAL and names & set(plan.solvers[0].gives_way_to(task))
        if not gives_way and (tried is None or plan.name != tried.name):
            methods.setdefault(plan.name, plan)
    if PREEMPTIVE.covers(task):
        return [*methods.values(), Plan((), Method.HEURISTIC, 0, partial(_with_fixed_times, task))]
    if budget.epsilon and Rounding.accepts(task) and on_small_numbers(Rounding(task).questions[0], budget):
        return [Plan((), Method.APPROXIMATION, 0, partial(_with_rounded_numbers, task)), *methods.values()]
    return list(methods.values())


def on_small_numbers(question: Task, budget: Budget) -> Plan | None:
    """The best of the plans whose work grows with the numbers, if it has a chance."""
    solvers = [*fast_solvers(), *(solver for solver in exponential_solvers(question) if solver.walks_the_clock)]
    plans = chain(*(Dispatch(solvers).plans(question, budget, direct_only=is_direct) for is_direct in (True, False)))
    return next(
        (
            plan
            for plan in plans
            if (plan.is_bounded or not plan.reductions) and not _is_hopeless(plan, question, budget)
        ),
        None,
    )


def _with_rounded_numbers(task: Task, budget: Budget) -> Outcome:
    names: list[str | None] = []

    def ask(question: Task, budget: Budget) -> Outcome:
        plan = on_small_numbers(question, budget)
        outcome = plan.outcome(budget) if plan else Outcome()
        names.append(outcome.solver)
        return outcome

    return Rounding(task).run(ask, budget)._replace(solver=joined_names(names) or None)


def _is_hopeless(plan: Plan, task: Task, budget: Budget) -> bool:
    if plan.is_anytime:
        return not all(solver.is_worth_a_thread(task, budget.remaining()) for solver in plan.solvers)
    return plan.work > HOPELESS_STEPS_PER_SECOND * budget.remaining()


def _place_by_work(budget: Budget, plan: Plan) -> tuple[bool, float]:
    """Those with a fair chance, the least work first and unknown work last; and then the long shots."""
    seconds = min(budget.remaining(), PortfolioParameters.long_seconds)
    if not plan.is_anytime and plan.work > PortfolioParameters.sure_steps_per_second * seconds:
        return True, 0
    is_unknown = plan.is_anytime and (plan.reductions or not plan.work)
    return False, INFINITY if is_unknown else plan.work


def _with_fixed_times(task: Task, budget: Budget) -> Outcome:
    """The solvers for fixed times search much faster, and their schedules hold under preemption or compression."""
    from sched_cli.solvers.preemption.conditions import with_fixed_times

    best = budget.incumbent()
    compression = compression_in(task, best.schedule) if best else task.most_compression
    share = budget.for_subproblem().share(PortfolioParameters.share_with_fixed_times)
    ends_at = min(share.ends_at, clock.now() + PortfolioParameters.most_seconds_with_fixed_times)
    outcome = Dispatch(registry).solve(with_fixed_times(task, compression), replace(share, ends_at=ends_at))
    schedules = outcome.schedules if outcome else ()
    return Outcome([[piece._replace(compression=compression[piece.job]) for piece in found] for found in schedules])


def joined_names(names: Iterable[str | None]) -> str:
    """As in "local-search+cp-sat", with each part once."""
    return "+".join(dict.fromkeys(part for name in names if name for part in name.split("+")))
