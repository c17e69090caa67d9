"""Works out the times and costs that follow from an edit."""

import math

from sched_cli.solvers.kernels.compiling import Value, inlined, subroutine
from sched_cli.solvers.kernels.lookup import Costs, Timing, cost_at, length_at, setup_at
from sched_cli.solvers.local.annealing.state import (
    ABSENT,
    CAP,
    COUNT,
    EARLIER_WORK,
    EMPTY,
    END,
    FREE,
    GROUP,
    HIGH,
    IS_SUM,
    JOIN,
    LANE,
    LOW,
    MACHINE,
    ON_MACHINE,
    OPENS,
    OWN,
    PENALTY,
    POSITION,
    REST,
    STAMP,
    TARGET,
    TOTAL,
    TRIED,
    WEIGHT,
    WORK,
    Model,
    Trial,
    Walk,
)

_SAME_TIME = 1e-14


@inlined
def joined(walk: Walk, column: int, left: Value, right: Value) -> Value:
    return left + right if walk.columns[IS_SUM, column] else max(left, right)


@inlined
def overshoot(model: Model, value: Value, most: Value) -> Value:
    return math.log1p((value - most) / (abs(most) + 1)) if model.is_geometric else value - most


@inlined
def energy(model: Model, walk: Walk, row: int) -> Value:
    """What the walk minimises, for the values in this row of its columns."""
    columns, objective, fines = walk.columns, 0.0, 0.0
    for column in range(columns.shape[1]):
        value = columns[row, column]
        if columns[WEIGHT, column]:
            objective += columns[WEIGHT, column] * value
        if value > columns[CAP, column]:
            fines += columns[PENALTY, column] * overshoot(model, value, columns[CAP, column])
    return fines + (math.copysign(math.log1p(abs(objective)), objective) if model.is_geometric else objective)


@inlined
def scan(
    model: Model, walk: Walk, trial: Trial, timing: Timing, costs: Costs, edit: int, threshold: Value, is_alone: bool
) -> tuple[bool, int]:
    """Time the edit's jobs, and those after them until the machine is back on its old times. They join the edit.

    Returns whether the edit stands, and how many jobs were timed. It falls if it breaks the precedence or splits a
    family, and as soon as the energy is sure to end above the threshold.
    """
    lane, low, high, count = (
        trial.edits[edit, LANE],
        trial.edits[edit, LOW],
        trial.edits[edit, HIGH],
        trial.edits[edit, COUNT],
    )
    walk.dials[STAMP] += 1
    stamp, width, has_precedence = walk.dials[STAMP], walk.columns.shape[1], len(model.predecessors) > 0
    machine, time, position, work, group = lane, timing.start, 0.0, 0.0, -1.0
    for column in range(width):
        trial.sums[edit, column] = walk.columns[EMPTY, column]
    if low > walk.first[lane]:
        job = walk.order[low - 1]
        time, work = walk.facts[job, END], walk.facts[job, EARLIER_WORK]
        position, group = float(low - walk.first[lane]), float(model.kind[job])
        if model.splits != ABSENT:
            trial.visited[machine, model.kind[job]] = stamp
        for column in range(width):
            trial.sums[edit, column] = walk.head[job, column]
    if model.is_coupled:
        for other in range(model.machines):
            _store(trial, other, time, position, work, group)
    if has_precedence:
        for index in range(count):
            trial.unfinished[trial.jobs[edit, index]] = stamp
    can_stop = not model.is_coupled and (is_alone or not (timing.has_programs or model.splits != ABSENT))

    index, last, shift = 0, count + walk.first[lane + 1] - high, high - count
    while index < last:
        if index >= count:
            job = walk.order[index + shift]
            if can_stop and index > count and walk.mark[job] != JOIN:
                old_time = walk.facts[walk.order[index + shift - 1], END]
                if abs(time - old_time) <= _SAME_TIME * abs(time):
                    for column in range(width):
                        trial.sums[edit, column] = joined(
                            walk, column, trial.sums[edit, column], walk.tail[job, column]
                        )
                    break
                if (
                    time > old_time
                    and (index - count) % 4 == 1
                    and _least_energy(model, walk, trial, edit, job) > threshold
                ):
                    return False, index
            trial.jobs[edit, index], trial.marks[edit, index] = job, walk.mark[job]

        job = trial.jobs[edit, index]
        if has_precedence and _must_wait(model, trial, job, stamp):
            return False, index
        end = _batch_end(model, walk, trial, edit, index, last, stamp) if model.is_batching else index + 1
        begin = timing.release[job]
        if model.is_coupled:
            begin = _ready_time(model, trial, timing, edit, index, end)
            machine = trial.marks[edit, index] - ON_MACHINE
            if machine < 0:
                machine = _best_machine(model, trial, timing, job, begin)
            time, position = trial.machines[machine, FREE], trial.machines[machine, POSITION]
            work, group = trial.machines[machine, WORK], trial.machines[machine, GROUP]

        is_split = False
        if model.is_batching:
            for member in range(index, end):
                other = trial.jobs[edit, member]
                begin = max(begin, timing.release[other], time + setup_at(timing, other, time))
        elif model.splits != ABSENT and model.kind[job] != group:
            is_split = trial.visited[machine, model.kind[job]] == stamp
            if is_split and not walk.columns[TOTAL, model.splits]:
                return False, index
            trial.visited[machine, model.kind[job]], group = stamp, float(model.kind[job])
            time += setup_at(timing, job, time)
        begin = time = max(begin, time)
        position += 1
        for member in range(index, end):
            other, start = trial.jobs[edit, member], begin if model.is_parallel else time
            trial.facts[other, END] = start + length_at(timing, machine, other, start, position, work)
            time = max(time, trial.facts[other, END])
        work += timing.basic_time[job]
        for member in range(index, end):
            other = trial.jobs[edit, member]
            if not model.completes_items:
                trial.facts[other, END] = time
            trial.facts[other, EARLIER_WORK], trial.facts[other, MACHINE] = work, machine
            trial.facts[other, OPENS], trial.unfinished[other] = member == index, 0
            _charge(model, walk, trial, timing, costs, edit, other, is_split)
        if model.is_coupled:
            _store(trial, machine, time, position, work, group)
        index = end
    trial.edits[edit, COUNT], trial.edits[edit, HIGH] = index, index + shift
    return True, index


@inlined
def _charge(
    model: Model, walk: Walk, trial: Trial, timing: Timing, costs: Costs, edit: int, job: int, is_split: bool
) -> None:
    end = trial.facts[job, END]
    for column in range(walk.columns.shape[1]):
        if column < len(costs.empty):
            own = cost_at(costs, column, job, end)
        elif column == model.lateness:
            own = overshoot(model, end, timing.deadline[job]) if end > timing.deadline[job] else 0.0
        elif column == model.excess:
            own = max(0.0, trial.facts[job, OWN] - walk.dials[TARGET])
        else:
            own = 1.0 if is_split else 0.0
        trial.facts[job, OWN + column] = own
        trial.sums[edit, column] = joined(walk, column, trial.sums[edit, column], own)


@inlined
def _least_energy(model: Model, walk: Walk, trial: Trial, edit: int, job: int) -> Value:
    """The energy if this job and those after it kept their times, which they can only exceed."""
    for column in range(walk.columns.shape[1]):
        own = joined(walk, column, trial.sums[edit, column], walk.tail[job, column])
        walk.columns[TRIED, column] = joined(walk, column, walk.columns[REST, column], own)
    return energy(model, walk, TRIED)


@inlined
def _batch_end(model: Model, walk: Walk, trial: Trial, edit: int, index: int, last: int, stamp: Value) -> int:
    """Where the batch that opens at this index ends. Jobs past the edit are fetched from the lane."""
    job, count = trial.jobs[edit, index], trial.edits[edit, COUNT]
    kind, load = model.kind[job], model.size[job]
    while True:
        trial.unfinished[job] = 0 if model.completes_items else stamp
        trial.facts[job, END] = -math.inf
        index += 1
        if index == last:
            return index
        if index >= count:
            job = walk.order[trial.edits[edit, HIGH] + index - count]
            trial.jobs[edit, index], trial.marks[edit, index] = job, walk.mark[job]
        job = trial.jobs[edit, index]
        load += model.size[job]
        if trial.marks[edit, index] != JOIN or model.kind[job] != kind or load > model.capacity:
            return index
        if _must_wait(model, trial, job, stamp):
            return index


@inlined
def _must_wait(model: Model, trial: Trial, job: int, stamp: Value) -> bool:
    is_blocked = False
    for arc in range(model.first_predecessor[job], model.first_predecessor[job + 1]):
        is_blocked |= trial.unfinished[model.predecessors[arc]] == stamp
    return is_blocked


@inlined
def _ready_time(model: Model, trial: Trial, timing: Timing, edit: int, index: int, end: int) -> Value:
    ready = timing.start
    for member in range(index, end):
        job = trial.jobs[edit, member]
        ready = max(ready, timing.release[job])
        for arc in range(model.first_predecessor[job], model.first_predecessor[job + 1]):
            ready = max(ready, trial.facts[model.predecessors[arc], END])
    return ready


@subroutine
def _best_machine(model: Model, trial: Trial, timing: Timing, job: int, ready: Value) -> int:
    """The one that ends the job first and, among those, stands idle least."""
    best, best_end, states = 0, math.inf, trial.machines
    for machine in range(model.machines):
        begin = max(ready, states[machine, FREE])
        end = begin + length_at(timing, machine, job, begin, states[machine, POSITION] + 1, states[machine, WORK])
        if end < best_end or (end == best_end and states[machine, FREE] > states[best, FREE]):
            best, best_end = machine, end
    return best


@inlined
def _store(trial: Trial, machine: int, time: Value, position: Value, work: Value, group: Value) -> None:
    trial.machines[machine, FREE], trial.machines[machine, POSITION] = time, position
    trial.machines[machine, WORK], trial.machines[machine, GROUP] = work, group
