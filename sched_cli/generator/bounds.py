"""Bounds and deadlines that bind and can be met.

Two reference schedules frame them. One favours the bounded criteria, and so witnesses that all bounds can be met
together. Its rival favours the objective, and shows how bad the bounded criteria get if nothing protects them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sched_cli.generator.dates import Agreement
from sched_cli.generator.reference import following, reference_tally
from sched_cli.model.binding import bind
from sched_cli.model.draft import Draft, part_of
from sched_cli.model.instance import Instance
from sched_cli.model.measure import Measure, terms_of
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.problem import NO_JOBS, Criterion
from sched_cli.model.task import Task
from sched_cli.solvers.support.values import Tally


class Drawn(NamedTuple):
    instance: Instance
    doubtful: Sequence[Criterion] = ()  # those with a given bound that no schedule is known to meet
    is_binding: bool = True  # the schedule that favours the objective breaks every bound that was drawn


def finish(draft: Draft, agreement: Agreement) -> Drawn:
    """The instance, with its bounds and deadlines. Raises InputError if the draft does not suit its problem."""
    problem = draft.problem
    # By bound: the parameter that is to be drawn for it, or None where its value is given.
    values = [value for _, value in (*problem.bounds, *problem.joint_bounds)]
    names = [value if isinstance(value, str) and not _is_given(draft, value) else None for value in values]
    draft.parameters |= dict.fromkeys(filter(None, names), 0)
    task = _task_so_far(draft)
    if not (values or problem.deadlines):
        return Drawn(task.instance)
    bounded = terms_of(limit.measure for limit in task.limits)
    saves_money = any(measure.compression_prices for measure in bounded)
    dated = draft.jobs_in(problem.deadlines) if problem.deadlines else ()
    urgency = [following(draft.rng.sample(dated, len(dated)))] if dated else []
    witness = _reference(task, [*bounded, *urgency], not saves_money)

    if unmet := _missed(task, names, witness):
        for criterion, value in unmet:
            _put_off(draft, criterion, value, witness)
        agreement.restore_due_dates()
        task = _task_so_far(draft)
    bounded = terms_of(limit.measure for limit in task.limits)
    rival = _reference(
        task, [*task.objectives, *bounded[::-1]] if task.objectives else [following(task.jobs)], saves_money
    )
    is_binding = _draw_bounds(
        draft, [(name, limit.measure) for name, limit in zip(names, task.limits) if name], witness, rival
    )
    doubtful = [criterion for criterion, _ in _missed(task, names, witness)]
    if not dated:
        return Drawn(task.instance.model_copy(update={"parameters": draft.parameters}), doubtful, is_binding)
    _draw_deadlines(draft, dated, witness, rival)
    return Drawn(draft.instance(), doubtful, is_binding)


def _missed(task: Task, names: list[str | None], witness: Tally) -> list[tuple[Criterion, Number]]:
    """The given bounds that the witness breaks."""
    return [
        (bound.criterion, limit.value)
        for bound, limit, name in zip(task.problem.bounds, task.limits, names)
        if not name and not limit.admits(limit.measure.value(*witness))
    ]


def _draw_deadlines(draft: Draft, jobs: Sequence[int], witness: Tally, rival: Tally) -> None:
    """Between each job's end in the witness and the end of everything, mostly near the first."""
    last = max(*witness.completion, *rival.completion)
    slack = [2 * (1 - draft.recipe.tightness) * draft.rng.random() ** 2 for _ in jobs]
    draft.put("deadline", jobs, [_between(draft, witness.completion[job], last, own) for job, own in zip(jobs, slack)])


def _draw_bounds(draft: Draft, bounds: list[tuple[str, Measure]], witness: Tally, rival: Tally) -> bool:
    """Whether the rival breaks them all. A parameter that bounds several criteria must allow for each."""
    values: dict[str, Number] = {}
    is_binding = True
    for name, measure in bounds:
        high = measure.value(*rival)
        value = _between(draft, measure.value(*witness), high, 1 - draft.recipe.tightness)
        values[name] = max(value, values.get(name, value))
        is_binding &= value < high or not draft.recipe.tightness
    draft.parameters |= values
    return is_binding


def _is_given(draft: Draft, name: str) -> bool:
    return name in draft.parameters or (name.startswith("Q_") and "Q" in draft.recipe.parameters)


def _task_so_far(draft: Draft) -> Task:
    return bind(draft.problem.with_scope("deadline_j", NO_JOBS), draft.instance())


def _reference(task: Task, favoured: Sequence[Measure], compressed: bool) -> Tally:
    if not task.problem.is_controllable:
        return reference_tally(task, favoured)
    cuts = task.most_compression if compressed else [0] * len(task.ids)
    times = task.times._replace(base=[length - cut for length, cut in zip(task.times.base, cuts)])
    return reference_tally(replace(task, times=times), favoured)._replace(compression=cuts)


def _between(draft: Draft, low: Number, high: Number, share: float) -> Number:
    """A round value that share of the way from low to high."""
    recipe = draft.recipe
    low, high = recipe.rounded_up(low), recipe.rounded_up(high)
    return simplify(low + recipe.step * int(part_of(divide(max(0, high - low), recipe.step), share)))


def _put_off(draft: Draft, criterion: Criterion, bound: Number, witness: Tally) -> None:
    """Meet a bound that is given, as in sum U^B=0, by later due dates."""
    if (key := next(iter(criterion.job_keys), "")) not in ("d", "f"):
        return
    is_lateness = criterion.quantity in ("L", "T") and not (criterion.is_sum or criterion.weighted)
    allowance = bound if is_lateness else min(0, bound)
    column = draft.columns[key]
    for job in draft.jobs_of(criterion.agent):
        is_shared = isinstance(column[job], dict)
        holder: dict[Any, Any] = column[job] if is_shared else column
        name = criterion.agent if is_shared else job
        date = draft.recipe.rounded_up(witness.completion[job] + draft.columns.get("q", {}).get(job, 0) - allowance)
        if key == "d":
            holder[name] = max(holder[name], date)
        else:
            delay = max(0, date - holder[name][0][0])
            holder[name] = [[time + delay, cost + min(0, bound)] for time, cost in holder[name]]
