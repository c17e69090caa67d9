"""Serial and parallel batches. The notation reads their many tokens together, into `Problem.batching`."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace

from sched_cli.model.draft import Draft, draw_multiples
from sched_cli.model.errors import InputError
from sched_cli.model.features.constraint import Constraint, Key, Section
from sched_cli.model.features.data import Data
from sched_cli.model.formula import Formula
from sched_cli.model.numbers import Number, exact_text, rounded_text
from sched_cli.model.problem import Batching, Problem
from sched_cli.model.task import Batches, Feature, Task

FAMILY = Key("family", "name of its family")
SETUP = Key("setup", "one time, or a map by family or agent (default 0)", is_required=False)
_USUAL_CAPACITY = 3
_USUAL_ROOM = 10  # the capacity where jobs have sizes


class Batched(Constraint):
    token, name, spelling = "batching", "batching", None
    section = Section.MACHINES

    def is_in(self, problem: Problem) -> bool:
        return problem.batching is not None

    def meaning(self, problem: Problem) -> Iterator[str]:
        batching = _batching(problem)
        if not batching.serial:
            yield "Jobs run in batches, side by side: a batch takes as long as its longest job."
        else:
            ending = "each is complete when it is done" if batching.item_availability else "all complete at its end"
            yield f"Jobs run in batches, one after another behind the batch's setup, and {ending}."
        capacity = "its capacity" if batching.capacity is None else exact_text(batching.capacity)
        if batching.sizes:
            yield f"The sizes of a batch's jobs add up to at most {capacity}."
        elif batching.bounded:
            yield f"The number of jobs in a batch is at most {capacity}."
        else:
            yield "A batch holds any number of jobs."
        if len(problem.agents) > 1:
            yield "Agents may share a batch." if batching.agents_mix else "Only jobs of the same agents share a batch."
        if batching.families:
            yield "Only jobs of the same family share a batch."

    def keys(self, problem: Problem) -> tuple[Sequence[Key], Sequence[Key]]:
        batching = _batching(problem)
        of_jobs = [FAMILY] * batching.families + [Key("size", "room taken in a batch")] * batching.sizes
        needs_capacity = batching.bounded and batching.capacity is None
        return of_jobs, [Key("capacity", "of a batch")] * needs_capacity + [SETUP] * batching.serial

    def bind(self, data: Data, task: Task) -> Task:
        batching = _batching(data.problem)
        data.features.add(Feature.SERIAL_BATCHES if batching.serial else Feature.PARALLEL_BATCHES)
        if batching.item_availability:
            data.features.add(Feature.ITEM_AVAILABILITY)
        families = data.column("family", "'families'", data.everyone) if batching.families else {}
        kind = numbered((batching.agents_mix or data.agents[job], families.get(job)) for job in data.everyone)
        size, capacity = _room(data, batching)
        loads: list[Number] = [0] * len(kind)
        for own, room in zip(kind, size):
            loads[own] += room
        if capacity is None or max(loads) <= capacity:
            size, capacity = [1] * len(kind), None
        elif len(set(size)) == 1:
            size, capacity = [1] * len(kind), int(capacity // size[0])
            data.features.add(Feature.CAPACITY)
        else:
            data.features |= {Feature.CAPACITY, Feature.SIZES}
        batches = Batches(batching.serial, batching.item_availability, kind, size, capacity)
        return with_setups(data, replace(task, batches=batches), fixed_setups(data))

    def draw(self, draft: Draft) -> None:
        batching, recipe = _batching(draft.problem), draft.recipe
        if batching.families:
            draft.draw_families()
        if batching.bounded:
            _draw_capacity(draft, batching)
        if batching.serial:
            (draft.head["setup"],) = recipe.draw_times(draft.rng, 1, recipe.setups)


def with_setups(data: Data, task: Task, setup: list[Formula]) -> Task:
    if any(setup):
        data.features.add(Feature.SETUPS)
    return replace(task, setup=setup)


def fixed_setups(data: Data) -> list[Formula]:
    """By job: the instance's `setup` for its batch or group."""
    if not isinstance(given := data.instance.setup, dict):
        return [given or 0] * len(data.jobs)
    setup: list[Formula] = []
    missing = []
    for job, agents in enumerate(data.agents):
        family = data.jobs[job].family
        if family in given:
            data.used_keys.add("family")
        keys = {family} if family in given else agents
        if not keys or not keys <= given.keys():
            missing.append(job)
        setup.append(max((given[key] for key in keys if key in given), default=0))
    if missing:
        data.fault(f"'setup' has no entry for the family or agent of {data.named(missing)}; add one", "setup")
    return setup


def numbered(keys: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _batching(problem: Problem) -> Batching:
    assert problem.batching is not None
    return problem.batching


def _room(data: Data, batching: Batching) -> tuple[list[Number], Number | None]:
    given = data.instance.capacity
    if not batching.bounded and not (batching.sizes and given):
        return [1] * len(data.jobs), None
    sizes = data.column("size", "size_j", data.everyone) if batching.sizes else {}
    size = [sizes.get(job, 1) for job in data.everyone]
    capacity = given if batching.capacity is None else batching.capacity
    if capacity is None:
        data.fault("bounded batches need a capacity; add 'capacity: 3', or pass --set capacity=3", "problem")
        return size, None
    if given not in (None, capacity):
        data.fault(f"'capacity' differs from the problem's b={rounded_text(capacity)}; write b<n there", "capacity")
    large = [job for job in data.everyone if size[job] > capacity]
    data.blame(
        large, f"no batch of capacity {rounded_text(capacity)} has room for {{jobs}}; raise the capacity", "size"
    )
    return size, capacity


def _draw_capacity(draft: Draft, batching: Batching) -> None:
    asked = draft.recipe.capacity
    if batching.capacity is not None and asked not in (None, batching.capacity):
        raise InputError(f"the problem fixes the capacity at {rounded_text(batching.capacity)}; write b<n to choose it")
    usual = _USUAL_ROOM if batching.sizes else min(_USUAL_CAPACITY, len(draft.jobs) // 4 + 1)
    capacity = batching.capacity or asked or usual
    if batching.capacity is None:
        draft.head["capacity"] = capacity
    if batching.sizes:
        sizes = draw_multiples(draft.rng, len(draft.jobs), (1, max(1, int(capacity))), min(1, capacity))
        draft.put("size", draft.jobs, sizes)
