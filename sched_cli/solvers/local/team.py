"""Chooses the engines for a task."""

from collections.abc import Sequence
from random import Random

from sched_cli.model.problem import Goal
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.kernels.tables import Tables
from sched_cli.solvers.local.annealing.annealer import Annealer, FrontAnnealer
from sched_cli.solvers.local.annealing.arrays import model_of
from sched_cli.solvers.local.dynasearch.searcher import Dynasearcher, suits_dynasearch
from sched_cli.solvers.local.lineup import Lineup
from sched_cli.solvers.local.worker import Worker


def new_team(task: Task, budget: Budget, starts: Sequence[Lineup], work: float) -> list[Worker]:
    """A worker for each thread, and two at least. The best start comes first."""
    tables = Tables(task, budget, work, in_floats=True)
    randoms = [Random(f"{budget.seed} {number}") for number in range(max(2, budget.threads))]
    if suits_dynasearch(tables):
        return [Dynasearcher(tables, starts[0], random) for random in randoms]
    model = model_of(tables)
    if task.goal is Goal.FRONT:
        return [FrontAnnealer(tables, model, starts, random) for random in randoms]
    return [Annealer(tables, model, starts[0], random) for random in randoms]
