"""The kernel of the subset search. Without batching, every batch here is one job."""

import math
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY
from sched_cli.solvers.support.bounds.lagrangian_kernel import Splitting, split_cost
from sched_cli.solvers.support.bounds.state_space import States, least_rest
from sched_cli.solvers.support.kernels import Array, Value, inlined, kernel, subroutine
from sched_cli.solvers.support.kernels.tables import OF_REJECTION, PER_SETUP_TIME, Costs, charged
from sched_cli.solvers.support.labels import (
    LABEL_COUNT,
    OPEN_STATE,
    SIFTED_COUNT,
    Labels,
    append,
    close_sorted_state,
    is_dominated,
    is_full,
    move_label,
    sift,
)
from sched_cli.timing.plant import NO_FAMILY
from sched_cli.timing.rule import Timing, past_after, place_batch, setup_before


class Pruning(NamedTuple):
    cutoff: Value  # the most that the objectives may add up to
    least: Array  # one number: the least bound on that sum among the labels that were kept
    time: int  # the column that says when the only machine is free, or -1
    criteria: int  # the first column of those
    optional: int  # the jobs that may be rejected
    runs_next_is_best: bool  # no job ends sooner than it would if it ran next
    delay_persists: bool  # the one criterion is a convex sum, and a delay of the machine delays every later job as much
    # The Lagrangian bound, if there are `factors`: on objective 0 if there is a `unit`, and else only on feasibility.
    factors: Array  # by criterion
    offset: float
    unit: float  # objective 0 in the kernel, for 1 in the task
    ticks: float  # likewise for time
    is_whole: bool
    most: float  # with a dual above this, the limits cannot be kept
    jobs: Splitting  # what the other jobs add to the dual, where times are fixed
    states: States  # and where they vary


@subroutine
def drop_hopeless(labels: Labels, pruning: Pruning, timing: Timing, costs: Costs, done: int) -> None:
    """Drop the open state's labels that must break a limit or pass the cutoff. The state must be sifted.

    Where a delay persists, a later label must also be cheaper than each earlier one once both pay for the other jobs.
    """
    kept, bounds = labels.first[labels.cursor[OPEN_STATE]], labels.candidate
    split_at, split = -1.0, 0.0
    first, cheapest, soonest = kept, pruning.cutoff, timing.start
    for label in range(kept, labels.cursor[LABEL_COUNT]):
        free = labels.values[label, pruning.time] if pruning.time >= 0 else timing.start
        for criterion in range(len(costs.empty)):
            bounds[criterion] = labels.values[label, pruning.criteria + criterion]
        if len(pruning.factors) and free / pruning.ticks != split_at:
            split_at = free / pruning.ticks
            if len(pruning.states.advance):
                split = least_rest(pruning.states, done, split_at)
            else:
                split = split_cost(pruning.jobs, done, split_at)
        dual = split + pruning.offset
        for criterion in range(len(pruning.factors)):
            dual += pruning.factors[criterion] * bounds[criterion]
        is_too_dear = pruning.unit and costs.objectives == 1 and dual * pruning.unit > pruning.cutoff
        if split == INFINITY or dual > pruning.most or is_too_dear:
            continue
        if _breaks_limit(bounds, pruning, timing, costs, done, free):
            continue
        if pruning.delay_persists and kept > first and free >= soonest and bounds[0] >= cheapest:
            continue
        own = bounds[0]
        dual *= pruning.unit
        if pruning.unit and dual > bounds[0]:
            bounds[0] = dual
            if pruning.is_whole:
                bounds[0] = math.ceil(dual)
        objective = free * 0
        for criterion in range(costs.objectives):
            objective += bounds[criterion]
        if not objective > pruning.cutoff:
            pruning.least[0] = min(pruning.least[0], objective)
            move_label(labels, label, kept)
            kept, cheapest, soonest = kept + 1, own, free
    labels.cursor[LABEL_COUNT] = labels.cursor[SIFTED_COUNT] = kept


@subroutine
def _breaks_limit(bounds: Array, pruning: Pruning, timing: Timing, costs: Costs, done: int, free: Value) -> bool:
    """Charge the criteria as if each other job ended as early as it could alone, and see whether that is too late."""
    for job in range(len(timing.release)):
        if not (done | pruning.optional) >> job & 1:
            end = max(free, timing.release[job])
            if pruning.runs_next_is_best:
                end += timing.base[0, job] + timing.rate[0, job] * end
            if end > timing.deadline[job]:
                return True
            for criterion in range(len(costs.empty)):
                bounds[criterion] = charged(costs, criterion, bounds[criterion], job, end)
    for criterion in range(len(costs.empty)):  # noqa: SIM110, as a kernel cannot make a generator
        if bounds[criterion] > costs.ceiling[criterion]:
            return True
    return False


class Layout(NamedTuple):
    """Where each part of a label begins, or -1 if the model has no use for it. A lane is a machine being filled."""

    lanes: int
    machine: int  # the one that the single lane stands for
    position: int  # by lane: how many jobs it has
    earlier: int  # by lane: S
    group: int  # by lane: the last family or kind of changeover, from 1
    groups: int  # by lane: the set of its families
    time: int  # by lane: when it is free
    ready: int  # by job: when its predecessors so far end
    criteria: int


class Steps(NamedTuple):
    """Which batches there are. Sets of jobs are bit masks."""

    machines: int
    are_identical: bool
    is_batching: bool
    completes_items: bool
    is_ordered: bool  # a move lists its batch's jobs as digits, and is not a bit mask
    capacity: int
    size: Array
    kind: Array
    group_members: Array
    predecessors: Array
    successors: Array  # left empty where batches may hold both jobs of a pair
    lag: Array  # by predecessor and successor
    optional: int  # the jobs that may be rejected
    never: Value  # when the successor of a rejected job is ready
    prices: Array
    rounding: Value
    batch: Array  # scratch: the jobs of the batch at hand
    ends: Array  # scratch, by job: when each of them ends


class Past(NamedTuple):
    """The layers that a step can start from, the newest first. A layer holds the sets of one size, in rising order."""

    layer_first: Array
    sets: Array
    first: Array  # by set: its first label
    values: Array


@kernel
def fill_layer(
    alarm: Array,
    labels: Labels,
    sets: Array,
    past: Past,
    layout: Layout,
    steps: Steps,
    pruning: Pruning,
    timing: Timing,
    costs: Costs,
) -> None:
    """Fill the states of these sets. A label's parent is a row of the past."""
    for state in range(labels.cursor[OPEN_STATE], len(sets)):
        done, begin = sets[state], labels.first[state]
        count, members = _next_batch(steps, done, 0)
        while count and not alarm[0]:
            source = _place_of(past, done ^ members, count)
            if source >= 0 and _keeps_precedence(steps, done ^ members, count):
                _extend_labels(labels, past, layout, steps, timing, costs, source, members, count)
            count, members = _next_batch(steps, done, count)
            # Sifting whenever the labels have doubled lets most candidates be turned away at once.
            if not count or labels.cursor[LABEL_COUNT] - begin > 2 * (labels.cursor[SIFTED_COUNT] - begin):
                sift(labels)
        if is_full(labels) or alarm[0]:
            return
        drop_hopeless(labels, pruning, timing, costs, done)
        close_sorted_state(labels)


@inlined
def _next_batch(steps: Steps, done: int, count: int) -> tuple[int, int]:
    """Go on, depth first, to the next batch that can be the set's last. Returns its size, or 0, and its jobs."""
    batch, jobs = steps.batch, len(steps.size)
    members = load = job = 0
    for index in range(count):
        members, load = members | 1 << batch[index], load + steps.size[batch[index]]
        job = jobs if not steps.is_batching else 0 if steps.is_ordered else batch[index] + 1
    while job < jobs or count:
        if job == jobs:
            count -= 1
            job = batch[count]
            members, load = members ^ 1 << job, load - steps.size[job]
        elif (
            (done ^ members) >> job & 1
            and not steps.successors[job] & done
            and load + steps.size[job] <= steps.capacity
            and (count == 0 or steps.kind[job] == steps.kind[batch[0]])
        ):
            batch[count] = job
            return count + 1, members | 1 << job
        job += 1
    return 0, 0


@inlined
def _place_of(past: Past, done: int, age: int) -> int:
    """Where the set stands in the layer so many steps back, or -1."""
    low, size = past.layer_first[age - 1], past.layer_first[age] - past.layer_first[age - 1]
    while size > 1:
        half = size >> 1
        low, size = low + half if past.sets[low + half] <= done else low, size - half
    return int(low) if size and past.sets[low] == done else -1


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
    labels: Labels,
    past: Past,
    layout: Layout,
    steps: Steps,
    timing: Timing,
    costs: Costs,
    source: int,
    members: int,
    count: int,
) -> None:
    code, done = members, past.sets[source]
    if steps.is_ordered:
        code = 0
        for index in range(count):
            code = code * (len(steps.size) + 1) + steps.batch[index] + 1
    for label in range(past.first[source], past.first[source + 1]):
        current = int(past.values[label, layout.machine]) if layout.machine >= 0 else 0
        last = steps.machines - 1
        if steps.are_identical and layout.lanes == 1:
            last = min(last, current + (done > 0))
        may_reject = count == 1 and members & steps.optional != 0
        for choice in range(current, last + 1 + may_reject):
            machine = choice if choice <= last else steps.machines  # which stands for rejection
            for column in range(len(labels.candidate)):
                labels.candidate[column] = past.values[label, column]
            if layout.lanes == 1 and current < machine < steps.machines:
                for column in range(layout.time):
                    labels.candidate[column] = 0
                labels.candidate[layout.machine], labels.candidate[layout.time] = machine, timing.start
            if machine == steps.machines:
                _reject(labels.candidate, layout, steps, steps.batch[0])
            elif not _put_last(labels.candidate, layout, steps, timing, costs, done, machine, count):
                continue
            _forgive_rounding(labels, layout, steps)
            if not is_dominated(labels):
                append(labels, label, code * (steps.machines + 1) + machine)


@inlined
def _reject(label: Array, layout: Layout, steps: Steps, job: int) -> None:
    for criterion in range(len(label) - layout.criteria):
        label[layout.criteria + criterion] += steps.prices[OF_REJECTION, criterion, job]
    for other in range(len(steps.size) if layout.ready >= 0 else 0):
        if other == job or steps.predecessors[other] >> job & 1:
            label[layout.ready + other] = steps.never if other != job else 0


@inlined
def _put_last(
    label: Array, layout: Layout, steps: Steps, timing: Timing, costs: Costs, done: int, machine: int, count: int
) -> bool:
    """Put the batch at the end of the machine; False if it may not go there."""
    batch, ends, lane = steps.batch, steps.ends, machine if layout.lanes > 1 else 0
    family, ready = NO_FAMILY, timing.start
    for index in range(count):
        if not timing.is_choice[machine, batch[index]]:
            return False
        if layout.ready >= 0:
            ready = max(ready, label[layout.ready + batch[index]])
    if ready >= steps.never:
        return False
    own = timing.family[batch[0]]
    if layout.group >= 0:
        family, label[layout.group + lane] = int(label[layout.group + lane]) - 1, own + 1
    if layout.groups >= 0:
        used = int(label[layout.groups + lane])
        is_unfinished = steps.machines == 1 and family >= 0 and steps.group_members[family] & ~done
        if own != family and (is_unfinished or used >> own & 1):
            return False
        label[layout.groups + lane] = used | 1 << own
    free = label[layout.time + lane]
    past = family, free * 0, free * 0
    if layout.position >= 0:
        past = family, label[layout.position + lane], label[layout.earlier + lane]
        _, label[layout.position + lane], label[layout.earlier + lane] = past_after(timing, past, batch[0])
    _, time = place_batch(timing, machine, free, past, batch, 0, count, ready, ends)
    label[layout.time + lane] = time
    setup = setup_before(timing, timing.plant, machine, past, batch[0])
    for index in range(count):
        job = batch[index]
        end = ends[job] if steps.completes_items else time
        if end > timing.deadline[job]:
            return False
        for criterion in range(len(costs.empty)):
            column = layout.criteria + criterion
            label[column] = charged(costs, criterion, label[column], job, end)
            if setup:
                label[column] += steps.prices[PER_SETUP_TIME, criterion, job] * setup
        if layout.ready >= 0:
            label[layout.ready + job] = 0
            for other in range(len(steps.size)):
                if steps.predecessors[other] >> job & 1:
                    label[layout.ready + other] = max(label[layout.ready + other], end + steps.lag[job, other])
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
