"""Renewable resources, which an operation holds from its start to its end."""

from collections.abc import Mapping
from dataclasses import replace

from sched_cli.model.draft import Draft
from sched_cli.model.errors import did_you_mean
from sched_cli.model.features.constraint import Constraint, Key
from sched_cli.model.features.data import Data
from sched_cli.model.instance import SCALAR, read_nonnegative
from sched_cli.model.limits import MAX_RESOURCE_UNITS, MAX_RESOURCES
from sched_cli.model.numbers import Number, common_denominator, rounded_text
from sched_cli.model.problem import COMPRESSION_TOKEN, FORMULA_TOKEN
from sched_cli.model.task import Feature, Resource, Task

_AMOUNTS = {"type": "object", "additionalProperties": SCALAR}
_DRAWN_CAPACITIES = {"crane": 2, "crew": 4}
_CHANCE_OF_A_NEED = 0.6


class Resources(Constraint):
    token, name, spelling = "res", "a resource", r"res(?:ources?)?(?:[.·1]{3})?"
    sentence = "An operation holds its job's needs of each resource from start to end, within the capacities."
    job_keys = (Key("needs", "amount of each resource that it holds", _AMOUNTS, "requires demands", is_required=False),)
    instance_keys = (Key("resources", "each resource's capacity", _AMOUNTS),)
    excludes = ("batching", "GT", "pmtn", FORMULA_TOKEN, COMPRESSION_TOKEN)

    def bind(self, data: Data, task: Task) -> Task:
        needs = data.validated("needs", data.given("needs"), amounts_in)
        try:
            capacities = amounts_in(data.setting("resources"))
        except ValueError as error:
            data.fault(f"res needs 'resources', with each one's capacity: {error}", "resources")
            return task
        if len(capacities) > MAX_RESOURCES:
            data.fault(f"there are more resources than the limit of {MAX_RESOURCES:,}; use fewer", "resources")
            return task
        for name in dict.fromkeys(name for own in needs.values() for name in own if name not in capacities):
            cure = f"add it to 'resources'.{did_you_mean(name, capacities)}"
            data.blame(
                [job for job in needs if name in needs[job]],
                f"the resource {name} of {{jobs}} is unknown; {cure}",
                "needs",
            )
        resources = [
            Resource(name, capacity, [needs[job].get(name, 0) if job in needs else 0 for job in task.jobs])
            for name, capacity in capacities.items()
        ]
        for name, capacity, need in resources:
            message = f"the need of {{jobs}} for {name} is above its capacity {rounded_text(capacity)}; raise that"
            data.blame([job for job in needs if need[job] > capacity], message, "needs")
            if capacity * common_denominator([capacity, *need]) > MAX_RESOURCE_UNITS:
                data.fault(f"the amounts of {name} have too many digits; round them to 12", "resources", name)
        # At most one job for each machine runs at a time.
        if any(sum(sorted(need)[-task.machines :]) > capacity for _, capacity, need in resources):
            data.features.add(Feature.RESOURCES)
        return replace(task, resources=resources)

    def draw(self, draft: Draft) -> None:
        rng, draft.head["resources"] = draft.rng, dict(_DRAWN_CAPACITIES)
        needs = [
            {name: rng.randint(1, most) for name, most in _DRAWN_CAPACITIES.items() if rng.random() < _CHANCE_OF_A_NEED}
            for _ in draft.jobs
        ]
        draft.put("needs", draft.jobs, needs)


def amounts_in(given: object) -> dict[str, Number]:
    """By resource. Raises ValueError."""
    if not isinstance(given, Mapping):
        raise ValueError("expected a map from resource to amount, as in {crane: 1}")
    return {str(name): read_nonnegative(amount) for name, amount in given.items() if amount is not None}
