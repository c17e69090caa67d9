"""Batches, groups and the setups before them."""

from collections.abc import Hashable, Iterable

from sched_cli.model.binding.data import Data
from sched_cli.model.errors import did_you_mean
from sched_cli.model.formula import (
    START_TIME,
    Formula,
    is_own,
    linear_form,
    substitute,
    symbols,
)
from sched_cli.model.numbers import Number, rounded_text
from sched_cli.model.problem import Batching
from sched_cli.model.task import Batches, Feature


def batches(data: Data) -> Batches | None:
    if (batching := data.problem.batching) is None:
        return None
    data.features.add(Feature.SERIAL_BATCHES if batching.serial else Feature.PARALLEL_BATCHES)
    if batching.item_availability:
        data.features.add(Feature.ITEM_AVAILABILITY)
    families = data.column("family", "'families'", data.everyone) if batching.families else {}
    kind = _numbered((batching.agents_mix or data.agents[job], families.get(job)) for job in data.everyone)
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
    return Batches(batching.serial, batching.item_availability, kind, size, capacity)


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


def groups(data: Data) -> list[int] | None:
    if not data.problem.group_technology:
        return None
    data.features.add(Feature.GROUPS)
    families = data.column("family", "GT", data.everyone)
    return _numbered(families.get(job) for job in data.everyone)


def setups(data: Data) -> list[Formula]:
    given = data.instance.setup
    setup: list[Formula] = [0] * len(data.jobs)
    if data.problem.setup_formula is not None:
        setup = _from_formula(data, data.problem.setup_formula)
    elif given is not None and (data.problem.batching or data.problem.group_technology):
        setup = _from_map(data, given) if isinstance(given, dict) else [given] * len(data.jobs)
    if any(setup):
        data.features.add(Feature.SETUPS)
    return setup


def _numbered(keys: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _from_map(data: Data, given: dict[str, Number]) -> list[Formula]:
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


def _from_formula(data: Data, formula: Formula) -> list[Formula]:
    need = "the formula for s_f"
    own = [symbol for symbol in symbols(formula) if is_own(symbol)]
    known = {symbol: data.parameter(symbol, need) for symbol in symbols(formula) if symbol not in (*own, START_TIME)}
    by_family: dict[str | None, Formula] = {}
    for family in dict.fromkeys(job.family for job in data.jobs if job.family is not None):
        values = data.instance.families.get(family, {})
        if missing := [symbol[:-2] for symbol in own if symbol[:-2] not in values]:
            near = "" if values else did_you_mean(family, data.instance.families)
            cure = f"add it, as in families: {{{family}: {{{missing[0]}: 1}}}}.{near}"
            data.fault(f"{need} needs '{missing[0]}' of family {family}; {cure}", "families")
            continue
        try:
            by_family[family] = substitute(formula, known | {symbol: values[symbol[:-2]] for symbol in own})
            linear_form(by_family[family], START_TIME)
        except ArithmeticError:
            data.fault(f"{need} has no value for family {family}; change it or its values", "families", family)
    return [by_family.get(job.family, 0) for job in data.jobs]
