"""The labels of late jobs in bounded batches: the criteria, the time, and minus the open batch's due date."""

from itertools import chain
from typing import NamedTuple

from sched_cli.model.numbers import simplify
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.batching.chains import has_few_labels
from sched_cli.solvers.batching.full_batches import full_batches
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.support.conditions.due_jobs import DueJobs
from sched_cli.solvers.support.kernels import Array, kernel, subroutine
from sched_cli.solvers.support.kernels.tables import Costs, Tables
from sched_cli.solvers.support.labels import MOST_QUICK_COLUMNS, OPEN_STATE, Labels, append, close_state, is_full
from sched_cli.solvers.support.labels.search import answers, fill, moves_to
from sched_cli.timing.rule import Timing
from sched_cli.timing.timetables import batch_timetable, jobs_other_than

# The moves: a job is given up, joins the open batch, or joins it as its last job.
LATE, WAITS, RUNS = range(3)


class Queue(NamedTuple):
    """The jobs in their order. After each there is a state for every number of waiting jobs, from the most to none."""

    capacity: int
    job: Array  # by place in the order
    due: Array  # by place
    penalty: Array  # by criterion and place


def search_late_jobs(task: Task, order: list[int], due: DueJobs, budget: Budget, work: float) -> Outcome:
    assert task.batches is not None and task.batches.capacity is not None
    tables = Tables(task, budget, work)
    mode, criteria = tables.mode, len(tables.measures)
    penalties = [[simplify(weights[job] * unit) for job in order] for weights, unit in zip(due.weights, tables.units)]
    queue = Queue(
        capacity=int(task.batches.capacity),
        job=mode.indices(order),
        due=mode.numbers([tables.most(simplify(due.optional[job] * tables.ticks)) for job in order]),
        penalty=mode.numbers(penalties).reshape(criteria, len(order)),
    )
    width = criteria + 2
    # Counts of late jobs have few values, so comparing only labels with equal counts keeps the sifting quick.
    keys = max(0, width - MOST_QUICK_COLUMNS) if has_few_labels(tables.measures) else 0
    labels = fill(
        mode,
        (len(order) + 1) * queue.capacity,
        width,
        keys,
        lambda labels: mode.run(fill_late_jobs, labels, queue, tables.timing, tables.costs),
        reach=2 * queue.capacity,
    )
    best = answers(tables, labels, range(criteria))
    return Outcome([_schedule(task, order, moves_to(labels, label)) for label in best], True, None, mode.floating)


def _schedule(task: Task, order: list[int], moves: list[int]) -> Schedule:
    batches: list[list[int]] = [[]]
    for job, move in zip(order, moves):
        if move != LATE:
            batches[-1].append(job)
        if move == RUNS:
            batches.append([])
    late = jobs_other_than(task, chain(*batches))
    return batch_timetable(task, [[*batches, *full_batches(task, [late])]])


@kernel
def fill_late_jobs(alarm: Array, labels: Labels, queue: Queue, timing: Timing, costs: Costs) -> None:
    capacity = queue.capacity
    for state in range(labels.cursor[OPEN_STATE], len(labels.first) - 1):
        place, is_closed = state // capacity - 1, state % capacity == capacity - 1
        if place >= 0:
            _decide(labels, queue, timing, costs, place, state - capacity, LATE)
            if is_closed:
                for source in range(place * capacity, (place + 1) * capacity):
                    _decide(labels, queue, timing, costs, place, source, RUNS)
            else:
                _decide(labels, queue, timing, costs, place, state - capacity + 1, WAITS)
        elif is_closed:
            for column in range(len(labels.candidate)):
                labels.candidate[column] = timing.start if column == len(costs.empty) else 0
            append(labels, -1, 0)
        if is_full(labels) or alarm[0]:
            return
        close_state(labels)


@subroutine
def _decide(labels: Labels, queue: Queue, timing: Timing, costs: Costs, place: int, source: int, move: int) -> None:
    """Make this move with the job at this place, from every label of the source."""
    candidate, job, time = labels.candidate, queue.job[place], len(costs.empty)
    opens = source % queue.capacity == queue.capacity - 1
    for label in range(labels.first[source], labels.first[source + 1]):
        is_allowed = True
        for column in range(len(candidate)):
            candidate[column] = labels.values[label, column]
        if move == LATE:
            for criterion in range(time):
                candidate[criterion] += queue.penalty[criterion, place]
        else:
            # Later jobs are released no earlier, so a batch that waits for this one loses nothing.
            start = max(candidate[time], timing.release[job])
            end = start + timing.base[0, job] + timing.rate[0, job] * start
            due = queue.due[place] if opens else -candidate[time + 1]
            is_allowed = not end > due
            candidate[time], candidate[time + 1] = (end, start * 0) if move == RUNS else (start, -due)
        for criterion in range(time):
            is_allowed &= not candidate[criterion] > costs.ceiling[criterion]
        if is_allowed:
            append(labels, label, move)
