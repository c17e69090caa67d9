"""Holds a solver to the checker and to exhaustive search."""

from itertools import chain

from sched_cli.checker import inspect
from sched_cli.model.numbers import at_most, is_close
from sched_cli.model.problem import Goal
from sched_cli.render.instances import instance_text
from sched_cli.runner.rows import rows_of
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.dispatch import Dispatch
from tests.oracle.exhaustive import best, optimum
from tests.oracle.plant import is_on_grid


def assert_exact(solver, task, path=None):
    """The solver fits, perhaps through a reduction, and proves what exhaustive search finds. Returns its Outcome."""
    outcome = Dispatch([solver]).solve(task, Budget(path=path))
    assert outcome is not None, f"{solver.name} does not fit: {solver.objection(task)}\n{_shown(task)}"
    found, wanted = value_of(task, outcome.schedules), optimum(task)
    assert_same(task, found, wanted, rounded=outcome.floating, by=solver.name)
    if task.goal is Goal.MINIMUM and None not in (wanted, outcome.bound):
        assert at_most(outcome.bound, wanted), f"the bound {outcome.bound} is above {wanted}\n{_shown(task)}"
    is_at_bound = task.goal is Goal.MINIMUM and None not in (found, outcome.bound) and at_most(found, outcome.bound)
    assert outcome.proved or found is True or is_at_bound, f"{solver.name} proves nothing\n{_shown(task)}"
    return outcome


def assert_same(task, found, wanted, *, rounded=False, by="the solver"):
    """Two answers in the form of `optimum` are equal: exactly, unless floats took part.

    Where the optimum may lie between the times that the search tries, a checked answer may also be better.
    """
    if found is not None and not is_on_grid(task.problem):
        both = [found, wanted] if wanted is not None else [found]
        vectors = [own if type(own) is list else [own] for own in (chain(*both) if task.goal is Goal.FRONT else both)]
        wanted = best(task, vectors)
    assert _is_same(found, wanted, rounded), f"{by} gives {found}, not {wanted}\n{_shown(task)}"


def value_of(task, schedules):
    """The best that these schedules reach, in the form of `optimum`. Each must pass the checker."""
    return best(task, [checked_values(task, schedule) for schedule in schedules])


def checked_values(task, schedule):
    """The schedule's objectives, once the checker has accepted it and it has met every limit."""
    inspection = inspect(task, rows_of(task, schedule))
    assert not inspection.violations, f"{inspection.violations}\n{schedule}\n{_shown(task)}"
    tally = inspection.completion, inspection.compression, inspection.setups, inspection.rejected
    for limit in task.limits:
        value = limit.measure.value(*tally)
        assert limit.admits(value), f"{limit.measure.name} is {value}, past {limit.value}\n{schedule}\n{_shown(task)}"
    return [measure.value(*tally) for measure in task.objectives]


def _is_same(found, wanted, rounded):
    if isinstance(found, list) and isinstance(wanted, list):
        if found and isinstance(found[0], list):
            # Floats that are equal to the tolerance can sort either way.
            return len(found) == len(wanted) and all(any(_is_same(a, b, rounded) for b in wanted) for a in found)
        return len(found) == len(wanted) and all(_is_same(a, b, rounded) for a, b in zip(found, wanted))
    if found is None or wanted is None or found is True:
        return found is wanted
    return is_close(found, wanted) if rounded else at_most(found, wanted) and at_most(wanted, found)


def _shown(task):
    return instance_text(task.instance, "yaml")
