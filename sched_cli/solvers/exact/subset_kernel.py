"""The kernel of the subset search. Without batching, every batch here is one job."""

from typing import NamedTuple

from sched_cli.solvers.kernels.compiling import Array, Value, inlined, kernel, subroutine
from sched_cli.solvers.kernels.lookup import Costs, Timing, charged, length_at, setup_at
from sched_cli.solvers.labels.store import LABEL_COUNT, OPEN_STATE, Labels, close_state, is_full, move_label, offer


class Layout(NamedTuple):
    """Where each part of a label begins, or -1 if the model has no use for it. A lane is a machine being filled."""

    lanes: int
    machine: int  # the one that the single lane stands for
    position: int  # by lane: how many jobs it has
    earlier: int  # by lane: S
    group: int  # by lane: the last family, from 1
    groups: int  # by lane: the set of its families
    time: int  # by lane: when it is free
    ready: int  # by job: when its predecessors so far end
    criteria: int


class Steps(NamedTuple):
    """Which batches there are. Sets of jobs are bit masks."""

    machines: int
    are_identical: bool
    is_batching: bool
    is_parallel: bool
    completes_items: bool
    is_ordered: bool
    capacity: int
    size: Array
    kind: Array
    group: Array
    group_members: Array
    predecessors: Array
    cutoff: Value
    rounding: Value
    batch: Array  # scratch: the jobs of the batch at hand
    ends: Array  # scratch: when each of them ends


@kernel
def fill_subsets(alarm: Array, labels: Labels, layout: Layout, steps: Steps, timing: Timing, costs: Costs) -> None:
    candidate = labels.candidate
    for state in range(labels.cursor[OPEN_STATE], len(labels.first) - 1):
        if state == 0:
            for column in range(layout.criteria):
                candidate[column] = timing.start if layout.time <= column < layout.time + layout.lanes else 0
            for criterion in range(len(costs.empty)):
                candidate[layout.criteria + criterion] = costs.empty[criterion]
            offer(labels, -1, 0)
        else:
            _try_batches(alarm, labels, layout, steps, timing, costs, state)
        if is_full(labels) or alarm[0]:
            return
        _drop_hopeless(labels, layout, steps, timing, costs, state)
        close_state(labels)


@subroutine
def _try_batches(
    alarm: Array, labels: Labels, layout: Layout, steps: Steps, timing: Timing, costs: Costs, state: int
) -> None:
    """Go depth first through every batch that can be the state's last."""
    batch, jobs = steps.batch, len(steps.size)
    count, members, load, job = 0, 0, 0, 0
    while job < jobs or (count and not alarm[0]):
        if job == jobs:
            count -= 1
            job = batch[count]
            members, load, job = members ^ 1 << job, load - steps.size[job], job + 1
        elif (
            (state ^ members) >> job & 1
            and load + steps.size[job] <= steps.capacity
            and (count == 0 or steps.kind[job] == steps.kind[batch[0]])
        ):
            batch[count] = job
            count, members, load = count + 1, members | 1 << job, load + steps.size[job]
            source = state ^ members
            if labels.first[source] < labels.first[source + 1] and _keeps_precedence(steps, source, count):
                _extend_labels(labels, layout, steps, timing, costs, source, members, count)
            job = jobs if not steps.is_batching else 0 if steps.is_ordered else job + 1
        else:
            job += 1


@inlined
def _keeps_precedence(steps: Steps, done: int, count: int) -> bool:
    for index in range(count):
        if steps.predecessors[steps.batch[index]] & ~done:
            return False
        if steps.completes_items:
            done |= 1 << steps.batch[index]
    return True


@inlined
def _extend_labels(
    labels: Labels, layout: Layout, steps: Steps, timing: Timing, costs: Costs, source: int, members: int, count: int
) -> None:
    code = members
    if steps.is_ordered:
        code = 0
        for index in range(count):
            code = code * (len(steps.size) + 1) + steps.batch[index] + 1
    for label in range(labels.first[source], labels.first[source + 1]):
        current = int(labels.values[label, layout.machine]) if layout.machine >= 0 else 0
        last = steps.machines - 1
        if steps.are_identical and layout.lanes == 1:
            last = min(last, current + (source > 0))
        for machine in range(current, last + 1):
            for column in range(len(labels.candidate)):
                labels.candidate[column] = labels.values[label, column]
            if layout.lanes == 1 and machine > current:
                for column in range(layout.time):
                    labels.candidate[column] = 0
                labels.candidate[layout.machine], labels.candidate[layout.time] = machine, timing.start
            if _append(labels.candidate, layout, steps, timing, costs, source, machine, count):
                _forgive_rounding(labels, layout, steps)
                offer(labels, label, code * steps.machines + machine)


@inlined
def _append(
    label: Array, layout: Layout, steps: Steps, timing: Timing, costs: Costs, done: int, machine: int, count: int
) -> bool:
    """Put the batch at the end of the machine; False if it may not go there."""
    batch, ends, lane = steps.batch, steps.ends, machine if layout.lanes > 1 else 0
    free = begin = label[layout.time + lane]
    has_setup = steps.is_batching
    if layout.group >= 0 and label[layout.group + lane] != steps.group[batch[0]] + 1:
        previous, used = int(label[layout.group + lane]) - 1, int(label[layout.groups + lane])
        is_unfinished = steps.machines == 1 and previous >= 0 and steps.group_members[previous] & ~done
        if is_unfinished or used >> steps.group[batch[0]] & 1:
            return False
        label[layout.group + lane] = steps.group[batch[0]] + 1
        label[layout.groups + lane] = used | 1 << steps.group[batch[0]]
        has_setup = True
    for index in range(count):
        begin = max(begin, timing.release[batch[index]])
        if has_setup:
            begin = max(begin, free + setup_at(timing, batch[index], free))
        if layout.ready >= 0:
            begin = max(begin, label[layout.ready + batch[index]])
    position = earlier = free * 0
    if layout.position >= 0:
        position, earlier = label[layout.position + lane] + 1, label[layout.earlier + lane]
        label[layout.position + lane] = position
        label[layout.earlier + lane] = earlier + timing.basic_time[batch[0]]
    time = begin
    for index in range(count):
        start = begin if steps.is_parallel else time
        ends[index] = start + length_at(timing, machine, batch[index], start, position, earlier)
        time = max(time, ends[index])
    label[layout.time + lane] = time
    for index in range(count):
        job, end = batch[index], ends[index] if steps.completes_items else time
        if end > timing.deadline[job]:
            return False
        for criterion in range(len(costs.empty)):
            column = layout.criteria + criterion
            label[column] = charged(costs, criterion, label[column], job, end)
        if layout.ready >= 0:
            label[layout.ready + job] = 0
            for other in range(len(steps.size)):
                if steps.predecessors[other] >> job & 1:
                    label[layout.ready + other] = max(label[layout.ready + other], end)
    return True


@inlined
def _forgive_rounding(labels: Labels, layout: Layout, steps: Steps) -> None:
    """Floats that differ only by the order of their sums must count as one time, or labels would multiply."""
    first = labels.first[labels.cursor[OPEN_STATE]]
    if steps.rounding and first < labels.cursor[LABEL_COUNT]:
        for column in range(layout.time + 1):
            usual = labels.values[first, column]
            if abs(labels.candidate[column] - usual) <= steps.rounding * usual:
                labels.candidate[column] = usual


@subroutine
def _drop_hopeless(labels: Labels, layout: Layout, steps: Steps, timing: Timing, costs: Costs, state: int) -> None:
    """Drop the labels that break a limit even if each other job ends as early as it could alone."""
    kept, bounds = labels.first[state], labels.candidate
    for label in range(labels.first[state], labels.cursor[LABEL_COUNT]):
        free = labels.values[label, layout.time] if steps.machines == 1 else timing.start
        for criterion in range(len(costs.empty)):
            bounds[criterion] = labels.values[label, layout.criteria + criterion]
        is_hopeless = False
        for job in range(len(steps.size)):
            if not state >> job & 1:
                end = max(free, timing.release[job])
                if steps.machines == 1 and not timing.has_programs:
                    end += timing.base[0, job] + timing.rate[0, job] * end
                is_hopeless |= end > timing.deadline[job]
                for criterion in range(len(costs.empty)):
                    bounds[criterion] = charged(costs, criterion, bounds[criterion], job, end)
        objective = free * 0
        for criterion in range(len(costs.empty)):
            is_hopeless |= bounds[criterion] > costs.ceiling[criterion]
            if criterion < costs.objectives:
                objective += bounds[criterion]
        if not (is_hopeless or objective > steps.cutoff):
            move_label(labels, label, kept)
            kept += 1
    labels.cursor[LABEL_COUNT] = kept
