"""Which exact methods are worth a try on a task, and in which order."""

from collections.abc import Iterable

from sched_cli.model.numbers import INFINITY
from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import HOPELESS_STEPS_PER_SECOND, Outcome, Solver
from sched_cli.solvers.dispatch import Dispatch, Plan
from sched_cli.solvers.registry import registry

SHARE_OF_ONE_METHOD = 0.85  # of the time that is left, where another follows

# In steps. A heuristic would only delay the first kind of work, and may not be needed for the second.
_TINY_WORK, _QUICK_WORK = 3e6, 1e9
# Estimates of work are worst cases: a method is sure to keep the first pace, and has no hope of passing the second.
_SURE_STEPS_PER_SECOND = 1e9
_LONG_SECONDS = 60
# For an exponential number of runs of a fast solver. With more jobs even the look for one takes long.
_MOST_JOBS_TO_REDUCE = 1_000


def fast_solvers() -> list[Solver]:
    return [solver for solver in registry if solver.method.rank < Method.EXPONENTIAL.rank]


def exponential_solvers() -> list[Solver]:
    """Each is followed by its anytime form, if it has one."""
    solvers = [solver for solver in registry if solver.method is Method.EXPONENTIAL and not solver.is_portfolio]
    return [form for solver in solvers for form in (solver, solver.anytime_form()) if form]


def quick_method(task: Task, budget: Budget) -> Plan | None:
    """The one that should end soonest, if that is within a second or so."""
    plans = Dispatch(exponential_solvers()).plans(task, budget, direct_only=True)
    return min((plan for plan in plans if 0 < plan.work <= _QUICK_WORK), key=lambda plan: plan.work, default=None)


def is_tiny(plan: Plan) -> bool:
    return plan.work <= _TINY_WORK and not is_anytime(plan)


def is_anytime(plan: Plan) -> bool:
    return any(solver.is_anytime for solver in plan.solvers)


def exact_methods(task: Task, budget: Budget, tried: Plan | None) -> list[Plan]:
    """Those with a fair chance, the least work first and unknown work last; and then the long shots.

    Dispatch has already tried whatever is polynomial or pseudo-polynomial.
    """
    solvers = [solver for solver in exponential_solvers() if tried is None or solver.name != tried.name]
    plans = [next(Dispatch([solver]).plans(task, budget), None) for solver in solvers if not budget.expired()]
    if len(task.ids) <= _MOST_JOBS_TO_REDUCE:
        reduced = (plan for plan in Dispatch(fast_solvers()).plans(task, budget) if not plan.is_bounded)
        plans.insert(0, next(reduced, None))
    seconds = budget.remaining()
    fair, long_shots = [], []
    for plan in filter(None, plans):
        if is_anytime(plan) or plan.work <= _SURE_STEPS_PER_SECOND * min(seconds, _LONG_SECONDS):
            fair.append(plan)
        elif plan.work <= HOPELESS_STEPS_PER_SECOND * seconds:
            long_shots.append(plan)

    def work(plan: Plan) -> float:
        is_unknown = is_anytime(plan) and (plan.reductions or not plan.work)
        return INFINITY if is_unknown else plan.work

    methods: dict[str, Plan] = {}  # one for each solver
    for plan in [*sorted(fair, key=work), *long_shots]:
        methods.setdefault(plan.name, plan)
    return list(methods.values())


def run(plan: Plan, budget: Budget) -> Outcome:
    outcome = plan.run(budget)
    return outcome._replace(solver=outcome.solver or plan.name)


def joined_names(names: Iterable[str | None]) -> str:
    """As in "local-search+cp-sat", with each part once."""
    return "+".join(dict.fromkeys(part for name in names if name for part in name.split("+")))
