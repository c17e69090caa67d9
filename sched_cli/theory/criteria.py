"""How one problem's criteria can stand in for another's."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from sched_cli.model.formula import is_number
from sched_cli.model.problem import Criterion, Goal
from sched_cli.theory.shape import Role, Shape, Slot

# What a reduction puts under a key of the general problem, where it is not the special one's own data.
CONSTANT = "the same constant for every job"
CONSTRUCTED = "values constructed for this criterion"

_MOST_PAIRINGS = 2_000  # that are tried for one pair of problems


class Link(NamedTuple):
    """The special problem's criterion is stated by the general one's."""

    special: Slot
    general: Slot
    data: dict[str, Hashable]  # by the general criterion's key: CONSTANT, CONSTRUCTED or a special problem's column
    steps: list[str]
    as_deadlines: bool = False


def pairings(special: Shape, general: Shape) -> Iterator[tuple[tuple[Link, ...], list[str]]]:
    """Each way to state all of the special problem's question within the general one's, with its steps."""
    options = [[link for host in general.slots for link in _links(special, slot, host)] for slot in special.slots]
    for links in islice(product(*options), _MOST_PAIRINGS):
        if (steps := _question_steps(special, general, links)) is not None:
            yield links, [*dict.fromkeys(step for link in links for step in link.steps), *steps]


def ignoring_key(criterion: Criterion) -> str | None:
    """The key whose data can keep a job from counting: a far due date, a low cost or a weight of 0."""
    if criterion.quantity == "L" and criterion.is_sum:
        return "w" if criterion.weighted else None
    return next(iter(criterion.job_keys), None)


def vanishing_key(slot: Slot) -> str | None:
    """The key whose data can make a term 0, or a given bound idle."""
    criterion = slot.criterion
    if slot.is_limit:
        can_be_met = slot.value is not None and is_number(slot.value) and slot.value >= 0
        can_be_negative = criterion.quantity == "f" or (criterion.quantity == "L" and not criterion.is_sum)
        return ignoring_key(criterion) if can_be_met or can_be_negative else None
    return "w" if criterion.weighted else None if criterion.quantity == "L" else ignoring_key(criterion)


def _links(special: Shape, slot: Slot, host: Slot) -> Iterator[Link]:
    """A criterion is stated either as it is or, where it is a maximum that is or can be bounded, as deadlines."""
    accepts_bound = host.role is not Role.BOUND or host.value is None or (slot.is_limit and _has_same_bound(slot, host))
    if accepts_bound and Role.DEADLINES not in (slot.role, host.role) and (link := _restated(special, slot, host)):
        yield link
    if _sets_deadlines(slot) and _takes_deadlines(host):
        steps = [f"a bound on {slot} is a deadline for each of its jobs"] * (slot.role is not Role.DEADLINES)
        steps += [f"a bound on {host} can state any deadlines"] * (host.role is not Role.DEADLINES)
        data: dict[str, Hashable] = {key: CONSTANT if key == "w" else CONSTRUCTED for key in host.criterion.job_keys}
        yield Link(slot, host, data, steps, as_deadlines=True)


def _has_same_bound(slot: Slot, host: Slot) -> bool:
    return _has_same_number(slot, host) and slot.criterion._replace(agent=None) == host.criterion._replace(agent=None)


def _has_same_number(slot: Slot, host: Slot) -> bool:
    return slot.value == host.value and (host.value is None or is_number(host.value))


def _sets_deadlines(slot: Slot) -> bool:
    """Whether the slot is a bound that amounts to a deadline for each job, or becomes one by bisection."""
    if slot.criterion.is_sum:
        return slot.is_limit and slot.value == 0 and slot.criterion.quantity in ("T", "U", "Y")
    return slot.role not in (Role.TERM, Role.AXIS)


def _takes_deadlines(host: Slot) -> bool:
    """Whether due dates or costs can be chosen so that the slot states any deadlines."""
    quantity, is_sum = host.criterion.quantity, host.criterion.is_sum
    if quantity not in ("L", "T", "U", "Y", "f") or (quantity == "L" and is_sum) or host.role is Role.TIE_BREAK:
        return False
    return not host.is_limit or host.value in (None, 0) or (quantity in ("L", "f") and not is_sum)


def _restated(special: Shape, slot: Slot, host: Slot) -> Link | None:
    """The host's criterion with the data that makes it the slot's, as Lmax with due dates of 0 is Cmax."""
    own, other = slot.criterion, host.criterion
    if own.is_sum != other.is_sum or (own.quantity == "cx") != (other.quantity == "cx"):
        return None
    data: dict[str, Hashable] = {
        key: special.column(slot, key) if key in own.job_keys else CONSTANT for key in other.job_keys
    }
    if other.quantity == "f" and own.quantity != "f":
        return Link(slot, host, {"f": CONSTRUCTED}, [f"{own} is {other} with particular cost functions"])
    if own.weighted > other.weighted:
        return None
    how = ["unit weights"] * (own.weighted < other.weighted)
    pair = own.quantity + other.quantity  # CL is a completion time that is stated as a lateness
    if own.quantity == other.quantity:
        pass
    elif own.is_sum and set(pair) <= set("CFL"):
        how.append("a constant added")
        data |= {"d": CONSTANT} if "d" in data else {}
    elif pair in ("CL", "CT") or (pair in ("FL", "FT") and not special.problem.releases):
        how.append("due dates of 0")
    elif pair in ("FL", "FT"):
        how.append("the release dates as due dates")
        data["d"] = CONSTRUCTED
    elif pair in ("CF", "FC") and not special.problem.releases:
        how.append("no release dates")
    elif pair == "LT" and (own.is_sum or not own.weighted):
        how.append("all due dates brought forward alike")
        data["d"] = CONSTRUCTED
    elif pair == "TL" and not own.is_sum and host.role not in (Role.TERM, Role.TIE_BREAK):
        if host.role is Role.OBJECTIVE and special.problem.goal is Goal.LEXICOGRAPHIC:
            return None  # cutting off at 0 makes ties that the next criterion would have to break
        how.append("values below 0 raised to 0")
    else:
        return None
    return Link(slot, host, data, [f"{own} is {other} with {' and '.join(how)}"] * bool(how))


def _question_steps(special: Shape, general: Shape, links: Sequence[Link]) -> list[str] | None:
    """Whether answers to the general problem's γ answer the special one's."""
    guests: dict[Slot, list[Link]] = {}
    for link in links:
        guests.setdefault(link.general, []).append(link)
    merges = [_merge_step(special, host, own) for host, own in guests.items() if len(own) > 1]
    terms = [host for host in guests if host.role is Role.TERM]
    if None in merges or not _goal_suffices(special, general, links, terms) or not _keeps_ranks(special, links):
        return None
    steps = list(filter(None, merges))
    spare = [slot for slot in general.slots if slot not in guests]
    if any(slot.value is not None and vanishing_key(slot) is None for slot in spare if slot.is_limit or terms):
        return None
    if spare:
        steps.append(f"{' and '.join(map(str, spare))} {'play' if spare[1:] else 'plays'} no part")
    return [*steps, *_role_steps(special, links)]


def _goal_suffices(special: Shape, general: Shape, links: Sequence[Link], terms: list[Slot]) -> bool:
    """A front needs a front; a combination needs a combination, a front or one sum. `terms` are the hosts in use."""
    asked = [link for link in links if not link.special.is_limit]
    hosts = {link.general for link in asked}
    roles = {host.role for host in hosts}
    if special.problem.goal is Goal.FRONT and roles != {Role.AXIS}:
        return False
    is_combination = any(link.special.role is Role.TERM for link in asked)
    if is_combination and roles == {Role.TERM}:
        return set(terms) == hosts and _takes_coefficients(general, asked)
    return len(terms) <= 1 and (not is_combination or len(hosts) <= 1 or roles == {Role.AXIS})


def _keeps_ranks(special: Shape, links: Sequence[Link]) -> bool:
    """A later criterion of Lex serves only the same rank of another Lex, with bounds that stay bounds."""
    if not any(link.general.role is Role.TIE_BREAK for link in links):
        return True
    return special.problem.goal is Goal.LEXICOGRAPHIC and all(
        link.general.is_limit
        if link.special.is_limit
        else link.special.place == link.general.place and not link.general.is_limit and not link.as_deadlines
        for link in links
    )


def _merge_step(special: Shape, host: Slot, links: list[Link]) -> str | None:
    """Deadlines merge, the earliest holding. So do the terms of a sum, where costs can be added job by job."""
    names = " and ".join(str(link.special) for link in links)
    if all(link.as_deadlines for link in links):
        return f"the deadlines from {names} are joined"
    if not all(link.special.role is Role.TERM for link in links) or not host.criterion.is_sum:
        return None
    slots = {link.special for link in links}
    share_jobs = any(len(slots.intersection(kind.slots)) > 1 for kind in special.kinds)
    quantity, weighted = host.criterion.quantity, host.criterion.weighted
    can_add = quantity in ("f", "cx") or (weighted and (quantity in ("C", "F") or not share_jobs))
    return f"{names} add up to one {host}" if can_add else None


def _takes_coefficients(general: Shape, links: Sequence[Link]) -> bool:
    """Only ratios matter, so one coefficient may be fixed. A term's own weights or costs can carry another."""
    if all(_has_same_number(link.special, link.general) for link in links):
        return True
    fixed = set()
    for link in links:
        host = link.general
        key = next((key for key in host.criterion.job_keys if key != "d"), None)
        readers = [slot for slot in general.slots if key in slot.criterion.job_keys]
        has_own_data = key and [general.column(slot, key) for slot in readers].count(general.column(host, key)) == 1
        if host.value is not None and not (has_own_data and not any(kind.has_equal_weights for kind in general.kinds)):
            fixed.add(host)
    return len(fixed) <= 1


def _role_steps(special: Shape, links: Sequence[Link]) -> list[str]:
    moved = [link for link in links if link.special.role != link.general.role]
    moved = [link for link in moved if not (link.special.is_limit and link.general.is_limit)]
    if any(link.general.role is Role.AXIS for link in moved):
        return ["the answer is read from the front"]
    steps = []
    if special.problem.goal is Goal.LEXICOGRAPHIC and moved:
        steps.append("the criteria are minimised in turn, each under bounds on those before")
    if bounded := [
        str(link.special)
        for link in links
        if not link.special.is_limit and (link.general.is_limit or link.as_deadlines)
    ]:
        steps.append(f"bisection over a bound finds the least {' and '.join(bounded)}")
    if minimised := [str(link.special) for link in moved if link.special.is_limit]:
        steps.append(f"the minimum tells whether {' and '.join(minimised)} can be met")
    return steps
