"""How jobs pass through a shop: in one order, without waiting, or blocking their machines."""

from collections.abc import Iterator

from sched_cli.model.errors import listing
from sched_cli.model.features.constraint import Constraint, Section
from sched_cli.model.features.data import Data
from sched_cli.model.problem import Problem
from sched_cli.model.task import Feature, Task


class _Flow(Constraint):
    section, excludes = Section.MACHINES, ("pmtn",)
    environments: tuple[str, ...] = ("F",)
    feature: Feature

    def objections(self, problem: Problem) -> Iterator[str]:
        yield from super().objections(problem)
        if problem.environment not in self.environments:
            yield f"{self.token} has a meaning only in {listing(self.environments)} shops; drop it, or change α."

    def bind(self, data: Data, task: Task) -> Task:
        if any(own[1:] for own in task.operations):
            data.features.add(self.feature)
        return task


class Permutation(_Flow):
    token, name, spelling = "prmu", "one order for all machines", "prmu|perm(?:utation)?"
    sentence = "All machines take the jobs in one order."
    feature = Feature.PERMUTATION


class NoWait(_Flow):
    token, name, spelling = "no-wait", "no-wait", "no-?wait|nwt"
    sentence = "Each operation of a job starts as the one before it ends."
    environments, feature = ("F", "J", "FF", "FJ"), Feature.NO_WAIT


class Blocking(_Flow):
    token, name, spelling = "block", "blocking", "block(?:ing)?"
    sentence = "A job holds its machine until its next operation starts."
    feature = Feature.BLOCKING

    def bind(self, data: Data, task: Task) -> Task:
        # With nowhere to wait, only a job that skips a machine can overtake another.
        if task.machines > 1 and all(len(own) == task.machines for own in task.operations):
            data.features.add(Feature.PERMUTATION)
        return super().bind(data, task)
