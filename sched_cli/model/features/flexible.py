"""Flexible flow and job shops, in which an operation has a choice of machines. Their token is α."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from sched_cli.model.draft import Draft, draw_multiples
from sched_cli.model.errors import Fault, InputError
from sched_cli.model.features.constraint import Constraint, Key
from sched_cli.model.features.data import Data
from sched_cli.model.instance import SCALAR, list_of, machine_label, read_count, read_nonnegative
from sched_cli.model.limits import MAX_MACHINES
from sched_cli.model.machine_labels import MachineLabel, machine_numbers
from sched_cli.model.numbers import Number, simplify
from sched_cli.model.problem import Problem
from sched_cli.model.task import Choices, Feature, Task, Times

_USUAL_SIZE = 3  # stages or machines, where α leaves their number open
_MOST_CHOICES = 3  # that are drawn


class _FlexibleShop(Constraint):
    """Binding leaves all of the machines and the times to it."""

    spelling, excludes = None, ("pmtn",)

    def is_in(self, problem: Problem) -> bool:
        return problem.environment == self.token

    def meaning(self, problem: Problem) -> Iterator[str]:
        yield from ()  # the sentence on the machines has said it

    def _with_operations(self, data: Data, task: Task, machines: int, operations: list[list[Choices]]) -> Task:
        data.raise_faults()
        if machines > MAX_MACHINES:
            raise InputError(
                Fault(f"there are more machines than the limit of {MAX_MACHINES:,}; use fewer", ("problem",))
            )
        data.features.add(Feature.SHOP)
        if machines > 1:
            data.features.add(Feature.SEVERAL_MACHINES)
        if any(len(choices) > 1 for own in operations for choices in own):
            data.features.add(Feature.FLEXIBILITY)
        least = [simplify(sum(min(choices.values()) for choices in own)) for own in operations]
        times = Times(least, [0] * len(least))
        return replace(task, machines=machines, speeds=[1] * machines, times=times, listed_operations=operations)


class FlexibleFlowShop(_FlexibleShop):
    token, name = "FF", "a flexible flow shop"
    instance_keys = (Key("stages", "the number of machines at each stage", list_of(SCALAR), "machinesperstage"),)

    def bind(self, data: Data, task: Task) -> Task:
        stages = stages_of(data.setting("stages"))
        if data.problem.machines not in (None, len(stages)):
            message = f"the problem has {data.problem.machines} stages, but 'stages' has {len(stages)}; make them agree"
            data.fault(message, "stages")
        if data.stated_machines not in (None, sum(stages)):
            data.fault(
                f"'stages' adds up to {sum(stages)} machines, but 'machines' differs; make them agree", "machines"
            )
        if sum(stages) > MAX_MACHINES:
            data.fault(f"there are more machines than the limit of {MAX_MACHINES:,}; use fewer", "stages")
        data.raise_faults()
        times = {job: p if isinstance(p, tuple) else (p,) for job, p in data.column("p", "FF", data.everyone).items()}
        mismatched = [job for job, own in times.items() if len(own) != len(stages)]
        data.blame(
            mismatched, f"'p' has the wrong length for {{jobs}}; list one time for each of {len(stages)} stages", "p"
        )
        data.blame(
            [job for job, own in times.items() if set(own) == {None}], "every time is empty for {jobs}; give one", "p"
        )
        pools = [range(last - size, last) for size, last in zip(stages, accumulate(stages))]
        operations: list[list[Choices]] = [
            [dict.fromkeys(pool, time) for pool, time in zip(pools, own) if time is not None] for own in times.values()
        ]
        return self._with_operations(data, task, sum(stages), operations)

    def draw(self, draft: Draft) -> None:
        count = draft.problem.machines or draft.recipe.machines or _USUAL_SIZE
        draft.head["stages"] = draw_multiples(draft.rng, count, (1, _MOST_CHOICES))
        draft.put("p", draft.jobs, [draft.recipe.draw_times(draft.rng, count) for _ in draft.jobs])


class FlexibleJobShop(_FlexibleShop):
    token, name = "FJ", "a flexible job shop"
    job_keys = (
        Key(
            "operations",
            "operations in order, each a map from machine to time",
            list_of({"type": "object", "additionalProperties": SCALAR}),
            "ops steps",
        ),
    )

    def bind(self, data: Data, task: Task) -> Task:
        given = data.validated("operations", data.column("operations", "FJ", data.everyone), operations_in)
        names, stated = data.instance.machine_names, data.stated_machines
        numbers = machine_numbers((label for own in given.values() for choices in own for label in choices), names)
        count = data.problem.machines or stated or max([1, *numbers.values()])
        if stated not in (None, count):
            data.fault(
                f"the number of machines is {count} by the problem, {stated} by 'machines'; make them agree", "machines"
            )
        operations: list[list[Choices]] = [
            [dict(sorted((numbers.get(label, 0) - 1, time) for label, time in choices.items())) for choices in own]
            for own in given.values()
        ]
        astray = [job for job, own in zip(given, operations) if any(min(c) < 0 or max(c) >= count for c in own)]
        data.blame_for_machines(astray, "operations", count)
        return self._with_operations(data, task, count, operations)

    def draw(self, draft: Draft) -> None:
        """A job has an operation for each machine, and each operation has up to two more choices."""
        rng, count = draft.rng, draft.problem.machines or draft.recipe.machines or _USUAL_SIZE
        if draft.problem.machines is None:
            draft.head["machines"] = count
        machines = range(1, count + 1)

        def choices(first: int) -> dict[str, Number]:
            own = sorted({first, *rng.choices(machines, k=rng.randrange(_MOST_CHOICES))})
            return dict(zip(map(str, own), draft.recipe.draw_times(rng, len(own))))

        draft.put("operations", draft.jobs, [list(map(choices, rng.sample(machines, count))) for _ in draft.jobs])


def stages_of(given: object) -> list[int]:
    """Raises InputError."""
    try:
        if not isinstance(given, list | tuple) or not given:
            raise ValueError("FF needs the number of machines at each stage, as in stages: [2, 1, 3]")
        return list(map(read_count, given))
    except ValueError as error:
        raise InputError(Fault(f"'stages': {error}", ("stages",))) from None


def operations_in(given: Any) -> list[dict[MachineLabel, Number]]:
    """A job's operations, by the machines' labels. Raises ValueError."""
    is_listed = isinstance(given, Sequence) and all(isinstance(own, Mapping) for own in given)
    operations = [
        {machine_label(label): read_nonnegative(time) for label, time in own.items() if time not in (None, "-")}
        for own in (given if is_listed else ())
    ]
    if not operations or not all(operations):
        raise ValueError("expected a list of maps from machine to time, as in [{1: 5, 3: 4}, {2: 6}]")
    return operations
