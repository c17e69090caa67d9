"""The rule of each token of the β field. Each gives the ways in which an inspected schedule breaks it."""

from collections.abc import Callable, Iterable, Iterator
from operator import add

from sched_cli.checker.inspection import Inspection, shown
from sched_cli.model.features.eligibility import labels_in
from sched_cli.model.machine_labels import machine_numbers


def _deadlines(seen: Inspection) -> Iterator[str]:
    facts = seen.facts
    for job, (deadline, applies) in enumerate(zip(facts.column("deadline"), facts.under("deadline_j"))):
        if applies and seen.pieces[job] and not seen.at_most(end := seen.completion[job], deadline):
            yield f"{facts.ids[job]} ends at {shown(end)}, after its deadline {shown(deadline)}"


def _precedence(seen: Inspection) -> Iterator[str]:
    batching = seen.facts.problem.batching
    for names in dict.fromkeys(seen.facts.instance.precedence):
        before, after = (seen.facts.index[name] for name in names)
        if not (seen.pieces[before] and seen.pieces[after]):
            continue
        is_kept = seen.at_most(seen.completion[before], seen.ready_by[after])
        if batching and before in seen.batch_of and seen.batch_of[before] == seen.batch_of.get(after):
            is_kept = batching.item_availability and seen.at_most(seen.completion[before], seen.pieces[after][0].start)
        if not is_kept:
            yield f"{names[0]} must end before {names[1]} starts"


def _eligibility(seen: Inspection) -> Iterator[str]:
    facts = seen.facts
    given = {job: labels_in(value) for job, value in enumerate(facts.column("machines")) if value is not None}
    numbers = machine_numbers((label for own in given.values() for label in own), facts.instance.machine_names)
    for job, own in given.items():
        for machine in sorted({row.machine for row in seen.pieces[job]} - {numbers[label] for label in own}):
            yield f"{facts.ids[job]} may not use machine {machine}"


def _delivery(seen: Inspection) -> Iterable[str]:
    seen.delivered = list(map(add, seen.completion, seen.facts.numbers("q", seen.facts.jobs)))
    return ()


def _part_of_inspection(_: Inspection) -> Iterable[str]:
    """The token changes when a job may start or how long it takes, which the inspection itself judges."""
    return ()


# The checker refuses a problem with any other token.
RULES: dict[str, Callable[[Inspection], Iterable[str]]] = {
    **dict.fromkeys(["batching", "GT", "p_j=…", "r_j", "pmtn"], _part_of_inspection),
    "deadline_j": _deadlines,
    "prec": _precedence,
    "q_j": _delivery,
    "M_j": _eligibility,
}
