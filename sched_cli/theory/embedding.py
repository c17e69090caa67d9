"""Whether one problem is a special case of another: a polynomial reduction that keeps numbers polynomial too.

The special problem's criteria are paired with the general one's, and each kind of job is given a kind there. The data
that this needs must be data that the general problem allows. What is not shown to hold is taken not to.

The special problem is also called the guest, and the general one its host.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sched_cli.model.formula import CONTROLLABLE, Formula, symbols
from sched_cli.model.problem import ALL_JOBS, Agreeable, Bound, Goal, Problem
from sched_cli.notation import formula_text
from sched_cli.theory.criteria import CONSTANT, MADE_UP, Link, ignoring_key, pairings, vanishing_key
from sched_cli.theory.laws import Substitution, is_same_law, substitutions
from sched_cli.theory.machines import machine_steps
from sched_cli.theory.shape import Kind, Role, Shape, Slot, shape_of


class Embedding(NamedTuple):
    steps: tuple[str, ...]  # none if the two are one problem
    parameters: Substitution  # the values that the general problem's formulas get
    changes_law: bool


class _Seat(NamedTuple):
    """The kind that some jobs take in the general problem."""

    guest: Kind
    host: Kind
    data: dict[tuple[str, str | None], Hashable]  # by column
    ignored: list[Slot]  # criteria that must be made not to count these jobs


def embeddings(special: Problem, general: Problem) -> Iterator[Embedding]:
    """Each way that is found to state the special problem as the general one."""
    if (machines := machine_steps(special, general)) is None:
        return
    for stage, steps in _stages(general):
        yield from _embeddings(shape_of(special), shape_of(stage), [*machines, *steps])


def _stages(problem: Problem) -> Iterator[tuple[Problem, list[str]]]:
    """The problem itself and, for Lex, what is left to minimise where the first criteria can reach their floor of 0."""
    yield problem, []
    for count in range(1, len(problem.terms)) if problem.goal is Goal.LEXICOGRAPHIC else ():
        first = [term.criterion for term in problem.terms[:count]]
        if first[-1].quantity not in ("T", "U", "Y"):
            return
        bounds = (*problem.bounds, *(Bound(criterion, 0) for criterion in first))
        step = f"to minimise {' and '.join(map(str, first))} first enforces a bound of 0 wherever that can be met"
        yield replace(problem, terms=problem.terms[count:], bounds=bounds), [step]


def _embeddings(guest: Shape, host: Shape, first_steps: list[str]) -> Iterator[Embedding]:
    special, general = guest.problem, host.problem
    for links, question in pairings(guest, host):
        seats = [seat for kind in guest.kinds if (seat := _best_seat(guest, host, links, kind))]
        if len(seats) < len(guest.kinds) or not _keeps_promises(guest, host, seats):
            continue
        if (batches := _sharing_steps(special, general, seats)) is None:
            continue
        laws = [(seat.guest.law, seat.host.law) for seat in seats]
        if general.group_technology:
            laws.append((_setup_law(special), _setup_law(general)))
        changed = [pair for pair in dict.fromkeys(laws) if not is_same_law(*pair)]
        for values in substitutions(laws):
            law_steps = [_law_step(*pair, values) for pair in changed]
            steps = (*first_steps, *batches, *law_steps, *_job_steps(guest, host, seats), *question)
            yield Embedding(steps, values, bool(changed))


def _setup_law(problem: Problem) -> Formula:
    if not problem.group_technology:
        return 0
    return "s_f" if problem.setup_formula is None else problem.setup_formula


def _law_step(special: Formula, general: Formula, values: Substitution) -> str:
    if general == CONTROLLABLE:
        return "a fixed time is a controllable one with p_min = p"
    given = [f"{name} = {formula_text(values[name])}" for name in symbols(general) if values.get(name, name) != name]
    name = "a fixed time" if special == "p_j" else formula_text(special)
    return f"{name} is {formula_text(general)} with {' and '.join(given) or 'particular values'}"


def _best_seat(guest: Shape, host: Shape, links: Sequence[Link], kind: Kind) -> _Seat | None:
    seats = (seat for other in host.kinds if (seat := _seat(guest, host, links, kind, other)))
    return min(seats, key=lambda seat: (len(seat.ignored), len(seat.host.agents)), default=None)


def _can_be(problem: Problem, kind: Kind, other: Kind) -> bool:
    """Whether this kind of the problem's jobs can have the other kind's release dates, preemption and times."""
    is_preemption_idle = problem.machines == 1 and not problem.releases
    if kind.is_released > other.is_released or (kind.is_preemptive != other.is_preemptive and not is_preemption_idle):
        return False
    if other.equal_times and not (kind.equal_times and other.equal_times.value in (None, kind.equal_times.value)):
        return False
    return bool(substitutions([(kind.law, other.law)]))


def _seat(guest: Shape, host: Shape, links: Sequence[Link], kind: Kind, other: Kind) -> _Seat | None:
    """The data that jobs of the guest's kind need as the host's other kind; None if two needs clash.

    Each criterion that counts them there either states one of their own, or must be made to ignore them.
    """
    own = [link for link in links if link.special in kind.slots]
    if not all(link.general in other.slots for link in own) or not _can_be(guest.problem, kind, other):
        return None
    used = {link.general for link in links}
    minimises_terms = any(slot.role is Role.TERM for slot in used)
    data: dict[tuple[str, str | None], Hashable] = {}
    ignored = []
    for slot in other.slots:
        needs: dict[str, Hashable]
        if stating := [link for link in own if link.general == slot]:
            is_merged = sum(link.general == slot for link in links) > 1
            needs = dict.fromkeys(stating[0].data, MADE_UP) if is_merged else stating[0].data
        elif slot in used or (slot.value is not None and (slot.is_limit or minimises_terms)):
            if (key := ignoring_key(slot.criterion) if slot in used else vanishing_key(slot)) is None:
                return None
            needs = {key: MADE_UP}
            ignored += [slot] * (slot in used)
        else:
            continue
        for key, need in needs.items():
            content = (MADE_UP, slot) if need == MADE_UP else need
            if data.setdefault(host.column(slot, key), content) != content or (key == "w" and other.has_equal_weights):
                return None
    return _Seat(kind, other, data, ignored)


def _keeps_promises(guest: Shape, host: Shape, seats: list[_Seat]) -> bool:
    # Jobs whose times the host promises to be equal must come under one such promise of the guest.
    lengths = {(seat.host.equal_times, seat.guest.equal_times) for seat in seats if seat.host.equal_times}
    return len(lengths) == len(dict(lengths)) and all(_keeps_order(guest, order, seats) for order in host.orders)


def _keeps_order(guest: Shape, order: Agreeable, seats: list[_Seat]) -> bool:
    """Values that are all equal, or that nothing reads, agree with any. The others need a promise of the same order."""
    keys = []
    for key in order.keys:
        contents = {content for seat in seats for (name, _), content in seat.data.items() if name == key}
        if key == "r":
            varies, is_own = bool(guest.problem.releases), guest.problem.releases == ALL_JOBS
        elif key == "p":
            varies, is_own = not all(kind.equal_times and not kind.equal_times.agent for kind in guest.kinds), True
        else:
            varies = bool(contents - {CONSTANT})
            is_own = all(isinstance(content, tuple) and content[0] == key for content in contents)
        if varies and not is_own:
            return False
        keys += [key] * varies
    are_apart = len({seat.host for seat in seats}) == len(seats) and all(len(seat.host.agents) == 1 for seat in seats)
    return len(keys) < 2 or any(
        set(keys) <= set(own.keys)
        and own.reverse == order.reverse
        and (not own.within_agents or (order.within_agents and are_apart))
        for own in guest.orders
    )


def _sharing_steps(special: Problem, general: Problem, seats: list[_Seat]) -> list[str] | None:
    """The same jobs must be able to share a batch in both."""
    if special.batching is None or general.batching is None:
        return []
    hosts = len({seat.host for seat in seats})
    steps = ["all jobs are of one family"] * (general.batching.families > special.batching.families)
    if special.batching.agents_mix or len(seats) == 1:
        return steps if general.batching.agents_mix or hosts == 1 else None
    if not general.batching.agents_mix and hosts == len(seats):
        return steps
    return ["the jobs of the same agents form a family"] if general.batching.families else None


def _job_steps(guest: Shape, host: Shape, seats: list[_Seat]) -> Iterator[str]:
    if guest.weights_dropped or host.weights_dropped:
        yield "equal weights are as good as none"
    if any(seat.host.is_released > seat.guest.is_released for seat in seats):
        yield "jobs without a release date are released at the start"
    if any(seat.host.is_preemptive != seat.guest.is_preemptive for seat in seats):
        yield "on one machine without release dates, preemption gains nothing"
    if any(bool(seat.guest.equal_times) > bool(seat.host.equal_times) for seat in seats):
        yield "the times happen to be equal"
    if set(guest.orders) != set(host.orders):
        yield (
            "the data keeps whatever order is promised" if host.orders else "the data happens to be in agreeable order"
        )
    if ignored := dict.fromkeys(str(slot) for seat in seats for slot in seat.ignored):
        yield f"jobs that {' and '.join(ignored)} should not count get a weight of 0, a far date or a low cost"
    elif len(guest.problem.agents) >= len(host.problem.agents) and len(seats) < len(host.kinds):
        yield f"the agents' job sets are of a form that {host.problem.scenario or 'ND'} allows"
    if "d" in guest.shared_keys - host.shared_keys and any(len(seat.guest.agents) > 1 for seat in seats):
        yield "a shared job has the same due date for each agent"
