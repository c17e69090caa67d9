"""Chooses the workers for a task: dynasearch where it suits, and annealing otherwise."""

from collections.abc import Sequence
from random import Random

from sched_cli.model.problem import Goal
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search.annealing import Annealer, FrontAnnealer
from sched_cli.solvers.general.local_search.candidate import Candidate
from sched_cli.solvers.general.local_search.dynasearch import Dynasearcher, suits_dynasearch
from sched_cli.solvers.general.local_search.worker import Worker
from sched_cli.solvers.support.kernels.tables import Tables


def new_team(task: Task, budget: Budget, starts: Sequence[Candidate], work: float) -> list[Worker]:
    """A worker for each thread, and two at least."""
    tables = Tables(task, budget, work, in_floats=True)
    starts = sorted(starts, key=lambda start: (start.faults, start.point))
    best = starts[0]
    randoms = [Random(f"{budget.seed} {number}") for number in range(max(2, budget.threads))]
    if task.goal is Goal.FRONT:
        return [FrontAnnealer(tables, [start.lineup for start in starts], random) for random in randoms]
    # Where deadlines are hard to meet, two ways of looking are better than one.
    descents = len(randoms) // 2 if best.faults else len(randoms)
    if not suits_dynasearch(tables):
        descents = 0
    return [
        (Dynasearcher if number < descents else Annealer)(tables, best.lineup, random)
        for number, random in enumerate(randoms)
    ]
