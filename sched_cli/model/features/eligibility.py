"""Machine eligibility: a job may use only some of the machines."""

from collections.abc import Iterator
from dataclasses import replace

from sched_cli.model.draft import Draft
from sched_cli.model.features.constraint import Constraint, Key
from sched_cli.model.features.data import Data
from sched_cli.model.instance import SCALAR, list_of, machine_label
from sched_cli.model.machine_labels import MachineLabel, machine_numbers
from sched_cli.model.problem import COMPRESSION_TOKEN, Problem
from sched_cli.model.task import Choices, Feature, Task

_CHANCE_OF_A_MACHINE = 0.6


class Eligibility(Constraint):
    token, name, spelling = "M_j", "machine eligibility", "m|eligibility"
    sentence = "{job} may use only some of the machines."
    job_keys = (
        Key(
            "machines",
            "machines that it may use (all, if left out)",
            list_of(SCALAR),
            "machine eligible eligiblemachines allowedmachines",
            is_required=False,
        ),
    )
    excludes = ("pmtn", COMPRESSION_TOKEN)

    def objections(self, problem: Problem) -> Iterator[str]:
        yield from super().objections(problem)
        if problem.is_shop:
            yield "in a shop the route says which machines a job uses; drop M_j, or use P, Q or R machines."

    def bind(self, data: Data, task: Task) -> Task:
        labels = data.validated("machines", data.given("machines"), labels_in)
        numbers = machine_numbers((label for own in labels.values() for label in own), data.instance.machine_names)
        allowed = {job: {numbers.get(label, 0) - 1 for label in own} for job, own in labels.items()}
        astray = [job for job, own in allowed.items() if not all(0 <= machine < task.machines for machine in own)]
        data.blame_for_machines(astray, "machines", task.machines)
        if data.faults or all(len(own) == task.machines for own in allowed.values()):
            return task
        operations = [[_among(own[0], allowed.get(job))] for job, own in enumerate(task.operations)]
        barred = [job for job, (choices,) in enumerate(operations) if not choices]
        data.blame(barred, "no machine in 'machines' of {jobs} has a time in its 'p'; give one", "machines")
        data.features.add(Feature.ELIGIBILITY)
        if Feature.UNRELATED_MACHINES in data.features and not barred:
            task = replace(task, times=task.times._replace(base=[min(choices.values()) for (choices,) in operations]))
        return replace(task, listed_operations=operations)

    def draw(self, draft: Draft) -> None:
        """The jobs of a family share their machines, so that one machine can take the whole family."""
        rng, machines = draft.rng, range(1, draft.machines + 1)
        families = draft.columns["family"] if draft.problem.group_technology else dict(enumerate(draft.jobs))
        allowed = {
            family: [machine for machine in machines if rng.random() < _CHANCE_OF_A_MACHINE] or [rng.choice(machines)]
            for family in dict.fromkeys(families.values())
        }
        draft.put("machines", draft.jobs, [allowed[families[job]] for job in draft.jobs])


def labels_in(value: object) -> list[MachineLabel]:
    """One machine, or a list of them. Raises ValueError."""
    if not (labels := value if isinstance(value, list | tuple) else [value]):
        raise ValueError("the list is empty; name at least one machine, or leave it out to allow all")
    return [machine_label(label) for label in labels]


def _among(choices: Choices, allowed: set[int] | None) -> Choices:
    return choices if allowed is None else {machine: time for machine, time in choices.items() if machine in allowed}
