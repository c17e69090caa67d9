"""Which exact methods are worth a try on a task, and in which order."""

from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.dispatch import Dispatch, Plan
from sched_cli.solvers.registry import registry

# Estimates of work are worst cases: a method is sure to keep the first pace, and has no hope of passing the second.
_SURE_STEPS_PER_SECOND, _HOPELESS_STEPS_PER_SECOND = 1e9, 1e10
_QUICK_SECONDS, _LONG_SECONDS = 1, 60
_MOST_JOBS_FOR_ALL_THREADS = 36


def fast_solvers() -> list[Solver]:
    return [solver for solver in registry if solver.method.rank < Method.EXPONENTIAL.rank]


def exponential_solvers() -> list[Solver]:
    return [solver for solver in registry if solver.method is Method.EXPONENTIAL and not solver.is_portfolio]


def quick_method(task: Task, budget: Budget) -> Plan | None:
    """One that ends so soon that a heuristic would only delay it."""
    plans = Dispatch(exponential_solvers()).plans(task, budget, direct_only=True)
    quick = [plan for plan in plans if 0 < plan.work <= _SURE_STEPS_PER_SECOND * _QUICK_SECONDS]
    return min(quick, key=lambda plan: plan.work, default=None)


def exact_methods(task: Task, budget: Budget) -> list[Plan]:
    """First those that are sure to end in time, then those that may end at any time, then the long shots.

    Dispatch has already tried whatever is polynomial or pseudo-polynomial.
    """
    plans = [next(Dispatch([solver]).plans(task, budget), None) for solver in exponential_solvers()]
    plans.insert(0, next((plan for plan in Dispatch(fast_solvers()).plans(task, budget) if not plan.is_bounded), None))
    seconds = budget.remaining()
    sure, anytime, long_shots = [], [], []
    for plan in filter(None, plans):
        if any(solver.is_anytime for solver in plan.solvers):
            anytime.append(plan)
        elif plan.work <= _SURE_STEPS_PER_SECOND * min(seconds, _LONG_SECONDS):
            sure.append(plan)
        elif plan.work <= _HOPELESS_STEPS_PER_SECOND * seconds:
            long_shots.append(plan)
    return [*sure, *anytime, *long_shots]


def threads_for(plan: Plan, task: Task, budget: Budget) -> int:
    """Where a threaded method has a fair chance, local search soon has no use for the other threads."""
    is_threaded = any(solver.is_threaded for solver in plan.solvers)
    return budget.threads if is_threaded and len(task.ids) <= _MOST_JOBS_FOR_ALL_THREADS else 1


def run(plan: Plan, budget: Budget) -> Outcome:
    outcome = plan.run(budget)
    return outcome._replace(solver=outcome.solver or plan.name)
