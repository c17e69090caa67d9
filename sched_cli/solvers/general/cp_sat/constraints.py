"""The constraints of the CP-SAT model. Each is a function, which adds nothing where the task lacks its feature."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr

from sched_cli.model.numbers import common_unit
from sched_cli.model.task import Feature
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.cp_sat import plant
from sched_cli.solvers.general.cp_sat.criteria import add_limits
from sched_cli.solvers.general.cp_sat.encoding import Encoding
from sched_cli.solvers.general.cp_sat.formulation import Expression, Formulation, Operation
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from sched_cli.solvers.support.grid import RoundedGrid, most_units


def formulate(grid: RoundedGrid, budget: Budget) -> Formulation:
    """The model of every schedule within the limits, without an objective."""
    formulation = Formulation(grid, budget)
    for add in (
        _add_deadlines,
        _add_choices,
        _add_routes,
        _add_machines,
        _add_groups,
        _add_batches,
        _add_capacity,
        _add_precedence,
        plant.add_turns,
        plant.add_permutation,
        plant.add_breaks_and_changeovers,
        plant.add_resources,
        plant.add_tour,
        add_limits,
    ):
        add(formulation)
    return formulation


def _add_deadlines(formulation: Formulation) -> None:
    for job, (end, deadline) in enumerate(zip(formulation.end, formulation.grid.deadline)):
        if deadline < formulation.grid.horizon:
            formulation.model.add(end <= deadline).only_enforce_if(formulation.if_accepted(job))


def _add_choices(formulation: Formulation) -> None:
    """An operation runs on one of its machines, unless its job is rejected."""
    for operation in formulation.all_operations:
        if len(operation.on) > 1:
            is_rejected = [~literal for literal in formulation.if_accepted(operation.job)]
            formulation.model.add_exactly_one([*operation.on.values(), *is_rejected])


def _add_routes(formulation: Formulation) -> None:
    """A job's operations run one at a time from its start to its end: in their order, unless the shop is open."""
    model, task = formulation.model, formulation.task
    if not formulation.encoding.has_times:
        return
    for job, (start, end, own) in enumerate(zip(formulation.start, formulation.end, formulation.operations)):
        formulation.budget.check()
        if task.is_open_shop:
            intervals = [_interval(formulation, operation, machine) for operation in own for machine in operation.on]
            model.add_no_overlap(intervals)
            model.add_min_equality(start, [operation.start for operation in own])
            model.add_max_equality(end, [operation.end for operation in own])
            model.add(end >= formulation.grid.release[job] + sum(operation.length for operation in own))
            continue
        for earlier, later in pairwise(own):
            model.add(earlier.end == later.start if Feature.NO_WAIT in task.features else earlier.end <= later.start)
        model.add(end >= own[-1].end if _ends_with_batch(formulation) else end == own[-1].end)


def _add_machines(formulation: Formulation) -> None:
    """A machine runs one operation at a time. Where jobs end with their batch, it runs one batch at a time instead."""
    is_pool = formulation.encoding is Encoding.POOL
    if not formulation.encoding.has_times or _ends_with_batch(formulation):
        return
    if is_pool and formulation.task.has_machine_for_each_job:
        return
    by_machine = defaultdict(list)
    for operation in formulation.all_operations:
        formulation.budget.check()
        for machine in operation.on:
            by_machine[machine].append(_interval(formulation, operation, machine))
    for intervals in by_machine.values():
        if is_pool:
            formulation.model.add_cumulative(intervals, [1] * len(intervals), formulation.grid.machines)
        else:
            formulation.model.add_no_overlap(intervals)


def _add_groups(formulation: Formulation) -> None:
    """Group technology: on each machine a family has one stretch, which holds its setup and then its jobs."""
    model, members, by_machine = formulation.model, defaultdict(list), defaultdict(list)
    for family, (operation,) in zip(formulation.task.group or (), formulation.operations):
        for machine in operation.on:
            members[machine, family].append(operation)
    for (machine, family), own in members.items():
        formulation.budget.check()
        formulation.groups[machine, family] = begin, size, end = formulation.new_stretch()
        is_there, setup = model.new_bool_var(""), formulation.grid.setup[own[0].job]
        on, lengths = [operation.on[machine] for operation in own], [operation.lengths[machine] for operation in own]
        model.add_max_equality(is_there, on)
        model.add(size >= setup * is_there + LinearExpr.weighted_sum(on, lengths))
        for operation, is_on in zip(own, on):
            model.add(operation.start >= begin + setup).only_enforce_if(is_on)
            model.add(formulation.end[operation.job] <= end).only_enforce_if(is_on)
        by_machine[machine].append(model.new_optional_interval_var(begin, size, end, is_there, ""))
    for intervals in by_machine.values():
        model.add_no_overlap(intervals)


def _add_batches(formulation: Formulation) -> None:
    """A batch is known by its leader, the first of its jobs when all are sorted longest first.

    So each way to form batches is stated once.
    """
    model, task = formulation.model, formulation.task
    if task.batches is None:
        return
    _, _, kind, size, capacity = task.batches
    order, by_machine = sorted(task.jobs, key=lambda job: -task.times.base[job]), defaultdict(list)
    for place, leader in enumerate(order):
        formulation.budget.check()
        fellows = [job for job in order[place + 1 :] if kind[job] == kind[leader]]
        fellows = [job for job in fellows if capacity is None or size[job] + size[leader] <= capacity]
        formulation.joins[leader] = {job: model.new_bool_var("") for job in (leader, *fellows)}
        for machine, interval in _new_batch(formulation, leader).items():
            by_machine[machine].append(interval)
    for intervals in by_machine.values():
        model.add_no_overlap(intervals)
    for job in task.jobs:
        model.add_exactly_one(joins[job] for joins in formulation.joins.values() if job in joins)
        if task.batches.item_availability:
            model.add(formulation.operations[job][0].start >= formulation.start[job])


def _new_batch(formulation: Formulation, leader: int) -> dict[int, IntervalVar]:
    """The leader's batch on each of its machines."""
    model, grid, joins = formulation.model, formulation.grid, formulation.joins[leader]
    formulation.batches[leader] = begin, size, end = formulation.new_stretch()
    (first,), leads = formulation.operations[leader], joins[leader]
    setup = _largest_in_batch(formulation, leader, {job: grid.setup[job] for job in joins})
    model.add(formulation.start[leader] == begin + setup).only_enforce_if(leads)
    model.add(begin + size + end == 0).only_enforce_if(~leads)
    for job, does_join in joins.items():
        job_end = formulation.end[job]
        model.add(job_end == end if _ends_with_batch(formulation) else job_end <= end).only_enforce_if(does_join)
        if job != leader:
            model.add_implication(does_join, leads)
            _start_together(formulation, job, leader, does_join)
    intervals = {}
    for machine, on in first.on.items():
        is_there = model.new_bool_var("")
        model.add_min_equality(is_there, [leads, on])
        if not grid.are_identical:
            model.add(size == setup + _batch_length(formulation, leader, machine)).only_enforce_if(is_there)
        intervals[machine] = model.new_optional_interval_var(begin, size, end, is_there, "")
    if grid.are_identical:
        model.add(size == setup + _batch_length(formulation, leader, 0))
    return intervals


def _batch_length(formulation: Formulation, leader: int, machine: int) -> Expression:
    joins = formulation.joins[leader]
    choices = {job: formulation.operations[job][0].lengths for job in joins}
    lengths = {job: own[machine] for job, own in choices.items() if machine in own}
    if Feature.SERIAL_BATCHES in formulation.task.features:
        return LinearExpr.weighted_sum([joins[job] for job in lengths], list(lengths.values()))
    return _largest_in_batch(formulation, leader, lengths)


def _largest_in_batch(formulation: Formulation, leader: int, times: Mapping[int, int]) -> Expression:
    joins = formulation.joins[leader]
    terms = [time * joins[job] for job, time in times.items() if job == leader or time > times[leader]]
    if len(terms) == 1:
        return terms[0]
    largest = formulation.model.new_int_var(0, max(times.values()), "")
    formulation.model.add_max_equality(largest, terms)
    return largest


def _add_capacity(formulation: Formulation) -> None:
    """The sizes in a batch fit its capacity. Long sizes are added digit by digit, with a carry, and so stay exact."""
    model, rules = formulation.model, formulation.task.batches
    if rules is None or rules.capacity is None:
        return
    unit, base = common_unit(rules.size), Parameters.largest_presolved // Parameters.most_jobs
    all_sizes = [most_units(size, unit) for size in rules.size]
    for leader, joins in formulation.joins.items():
        formulation.budget.check()
        flags, sizes, room = list(joins.values()), [all_sizes[job] for job in joins], most_units(rules.capacity, unit)
        carried: Expression = 0
        while room >= base:
            carry, last_digits = model.new_int_var(0, len(joins), ""), [size % base for size in sizes]
            model.add(LinearExpr.weighted_sum(flags, last_digits) + carried <= room % base + base * carry)
            sizes, room, carried = [size // base for size in sizes], room // base, carry
        model.add(LinearExpr.weighted_sum(flags, sizes) + carried <= room * joins[leader])


def _add_precedence(formulation: Formulation) -> None:
    """A job starts after its predecessors end, and their lags. With item availability it may follow one in a batch."""
    model, start, end = formulation.model, formulation.start, formulation.end
    for before, after in formulation.task.precedence:
        lag, conditions = formulation.task.lags.get((before, after), 0), formulation.if_accepted(after)
        waits = model.add(end[before] + formulation.grid.ticks(lag) <= start[after])
        waits.only_enforce_if(conditions)
        for is_accepted in formulation.if_accepted(before):
            model.add_bool_and(is_accepted).only_enforce_if(conditions)
        if Feature.ITEM_AVAILABILITY in formulation.task.features:
            are_together = model.new_bool_var("")
            waits.only_enforce_if(~are_together)
            model.add(end[before] <= formulation.operations[after][0].start)
            _start_together(formulation, before, after, are_together)


def _start_together(formulation: Formulation, job: int, other: int, condition: IntVar) -> None:
    """Under the condition, the batches of two jobs start at one time on one machine."""
    formulation.model.add(formulation.start[job] == formulation.start[other]).only_enforce_if(condition)
    if formulation.grid.machines > 1:
        (own,), (others,) = formulation.operations[job], formulation.operations[other]
        formulation.model.add(own.machine == others.machine).only_enforce_if(condition)


def _interval(formulation: Formulation, operation: Operation, machine: int) -> IntervalVar:
    """The time for which the operation takes up the machine."""
    model, length = formulation.model, operation.lengths[machine]
    if operation.paused_end is not None or operation.blocks_until is not None:
        return formulation.new_interval(operation.start, operation.leaves, [operation.on[machine]])
    if not operation.is_optional:
        return model.new_fixed_size_interval_var(operation.start, length, "")
    return model.new_optional_fixed_size_interval_var(operation.start, length, operation.on[machine], "")


def _ends_with_batch(formulation: Formulation) -> bool:
    return formulation.task.batches is not None and not formulation.task.batches.item_availability
