"""The rule of each token of the β field. Each gives the ways in which an inspected schedule breaks it."""

from collections.abc import Callable, Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from operator import add

from sched_cli.checker.inspection import Inspection, shown
from sched_cli.model.errors import listing
from sched_cli.model.features.eligibility import labels_in
from sched_cli.model.features.resources import amounts_in
from sched_cli.model.machine_labels import machine_numbers
from sched_cli.model.numbers import Number
from sched_cli.model.problem import COMPRESSION_TOKEN, FORMULA_TOKEN
from sched_cli.model.schedule import Row


def _deadlines(seen: Inspection) -> Iterator[str]:
    facts = seen.facts
    for job, (deadline, applies) in enumerate(zip(facts.column("deadline"), facts.under("deadline_j"))):
        if applies and seen.pieces[job] and not seen.at_most(end := seen.completion[job], deadline):
            yield f"{facts.ids[job]} ends at {seen.when(end)}, after its deadline {seen.when(deadline)}"


def _precedence(seen: Inspection) -> Iterator[str]:
    facts, batching = seen.facts, seen.facts.problem.batching
    for first, second, *given in dict.fromkeys(facts.instance.precedence):
        before, after = facts.index[first], facts.index[second]
        if before in seen.rejected and seen.pieces[after]:
            yield f"{first} is rejected, so its successor {second} must be rejected too"
        if not (seen.pieces[before] and seen.pieces[after]):
            continue
        lag = given[0] if given and "l_jk" in facts.problem.tokens else 0
        is_kept = seen.at_most(seen.completion[before] + lag, seen.ready_by[after])
        if batching and before in seen.batch_of and seen.batch_of[before] == seen.batch_of.get(after):
            is_kept = batching.item_availability and seen.at_most(seen.completion[before], seen.pieces[after][0].start)
        if not is_kept:
            yield f"{first} must end {f'at least {shown(lag)} ' * bool(lag)}before {second} starts"


def _permutation(seen: Inspection) -> Iterator[str]:
    orders: TopologicalSorter[int] = TopologicalSorter()
    for line in seen.lines.values():
        for (before, _), (after, _) in pairwise(line):
            orders.add(after, before)
    try:
        orders.prepare()
    except CycleError as error:
        names = listing(seen.facts.ids[job] for job in sorted(set(error.args[1])))
        yield f"the machines do not take {names} in one order"


def _no_wait(seen: Inspection) -> Iterator[str]:
    for own in seen.pieces:
        for earlier, later in pairwise(own):
            if not seen.at_most(later.start, earlier.end):
                wait = f"from {seen.when(earlier.end)} to {seen.when(later.start)}"
                yield f"{later.job} waits {wait} between two operations"


def _blocking(seen: Inspection) -> Iterator[str]:
    facts = seen.facts
    if all(len(own) == facts.machines for own in facts.operations):
        yield from _permutation(seen)
    for machine, line in seen.lines.items():
        for (holder, row), (job, following) in pairwise(line):
            leaves = min((own.start for own in seen.pieces[holder] if own.machine > row.machine), default=row.end)
            setup = facts.changeover(machine, holder, job) if "s_jk" in facts.problem.tokens else 0
            if leaves > row.end and not seen.at_most(facts.after_setup(machine, leaves, setup), following.start):
                cause = f"{row.job} blocks {seen.machine(machine)} until {seen.when(leaves)}"
                cause += ", before its setup" * bool(setup)
                yield f"{following.job} starts at {seen.when(following.start)}, but {cause}"


def _resources(seen: Inspection) -> Iterator[str]:
    needs = [amounts_in(own or {}) for own in seen.facts.given("needs")]
    for name, capacity in amounts_in(seen.facts.setting("resources")).items():
        holders = [(row, own[name]) for own, rows in zip(needs, seen.pieces) if own.get(name) for row in rows]
        running: list[tuple[Row, Number]] = []
        for row, need in sorted(holders, key=lambda holder: holder[0].start):
            running = [own for own in (*running, (row, need)) if not seen.at_most(own[0].end, row.start)]
            if (held := sum(amount for _, amount in running)) > capacity:
                jobs, time = listing(own.job for own, _ in running), seen.when(row.start)
                yield f"at {time}, {jobs} hold {shown(held)} of {name}, above its capacity {shown(capacity)}"
                break


def _eligibility(seen: Inspection) -> Iterator[str]:
    facts = seen.facts
    given = {job: labels_in(value) for job, value in enumerate(facts.column("machines")) if value is not None}
    numbers = machine_numbers((label for own in given.values() for label in own), facts.instance.machine_names)
    for job, own in given.items():
        for machine in sorted({row.machine for row in seen.pieces[job]} - {numbers[label] for label in own}):
            yield f"{facts.ids[job]} may not use {seen.machine(machine - 1)}"


def _delivery(seen: Inspection) -> Iterable[str]:
    seen.delivered = list(map(add, seen.completion, seen.facts.numbers("q", seen.facts.jobs)))
    return ()


def _part_of_inspection(_: Inspection) -> Iterable[str]:
    """The token changes when a job may start or how long it takes, which the inspection itself judges."""
    return ()


# The checker refuses a problem with any other token.
RULES: dict[str, Callable[[Inspection], Iterable[str]]] = {
    **dict.fromkeys(["batching", "GT", FORMULA_TOKEN, COMPRESSION_TOKEN, "r_j", "pmtn"], _part_of_inspection),
    **dict.fromkeys(["s_jk", "nr-a", "r-a", "rej"], _part_of_inspection),
    "deadline_j": _deadlines,
    "prec": _precedence,
    "q_j": _delivery,
    "M_j": _eligibility,
    "l_jk": _precedence,
    "prmu": _permutation,
    "no-wait": _no_wait,
    "block": _blocking,
    "res": _resources,
}
