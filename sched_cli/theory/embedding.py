"""Whether one problem is a special case of another: a polynomial reduction that keeps numbers polynomial too.

The special problem's criteria are paired with the general one's, and each kind of job is given a kind there. The data
that this needs must be data that the general problem allows. What is not shown to hold is taken not to.

The special problem is also called the guest, and the general one its host.
Between flags, a > b says that only a is set.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sched_cli.model.formula import CONTROLLABLE, Formula, symbols
from sched_cli.model.problem import (
    ALL_JOBS,
    COMPRESSION_TOKEN,
    FORMULA_TOKEN,
    Agreeable,
    Batching,
    Bound,
    EqualValues,
    Goal,
    Problem,
)
from sched_cli.notation import formula_text
from sched_cli.theory.criteria import CONSTANT, CONSTRUCTED, Link, ignoring_key, pairings, vanishing_key
from sched_cli.theory.laws import Substitution, is_same_law, substitutions
from sched_cli.theory.shape import CONSTRAINTS, Kind, Role, Shape, Slot, is_understood, shape_of

# On one machine, with only these tokens.
_PREEMPTION_GAINS_NOTHING = {"pmtn", "prec", "deadline_j", "q_j", "batching", FORMULA_TOKEN, COMPRESSION_TOKEN}
_WIDENINGS = {
    ("P", "Q"): "identical machines are uniform ones of equal speed",
    ("P", "R"): "identical machines are unrelated ones with equal times",
    ("Q", "R"): "uniform machines are unrelated ones with times in proportion",
    ("F", "J"): "a flow shop is a job shop with one route",
    ("F", "FF"): "each stage has one machine",
    ("F", "FJ"): "each operation has one machine, along one route",
    ("J", "FJ"): "each operation has one machine",
}


class Embedding(NamedTuple):
    steps: tuple[str, ...]  # none if the two are one problem
    parameters: Substitution  # the values that the general problem's formulas get
    changes_law: bool


class _Image(NamedTuple):
    """What one kind of the special problem's jobs becomes in the general problem."""

    guest: Kind
    host: Kind
    data: dict[tuple[str, str | None], Hashable]  # by column
    ignored: list[Slot]  # criteria that must be made not to count these jobs


def embeddings(special: Problem, general: Problem) -> Iterator[Embedding]:
    """Each way that is found to state the special problem as the general one."""
    if not (is_understood(special) and is_understood(general)):
        yield from [Embedding((), {}, False)] * (special == general)
        return
    if general.graph and special.precedence and not (special.graph and special.graph.is_within(general.graph)):
        return
    machines, batches = _environment_steps(special, general), _batch_steps(special.batching, general.batching)
    if machines is None or batches is None:
        return
    for stage, steps in _stages(general):
        yield from _embeddings(shape_of(special), shape_of(stage), [*machines, *batches, *steps])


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


def _environment_steps(special: Problem, general: Problem) -> list[str] | None:
    """How the general problem's machines imitate the special one's; None if they cannot."""
    steps, pair = [], (special.environment, general.environment)
    has_equal_times = any(isinstance(each, EqualValues) and each.key == "p" for each in general.promises)
    if "Pinf" in pair:
        return [] if pair[0] == pair[1] else None
    # A job shop's jobs can return to its one machine, and one stage can have several.
    if (special.machines != 1 or pair[0] in ("J", "FJ", "FF")) and pair[0] != pair[1]:
        if pair not in _WIDENINGS or (pair == ("Q", "R") and has_equal_times):
            return None
        steps.append(_WIDENINGS[pair])
    if special.machines_in_input > general.machines_in_input:
        return None
    if special.machines == general.machines:
        return steps + ["the number of machines is fixed"] * (general.machines_in_input > special.machines_in_input)
    if general.machines is None:
        return [*steps, f"the number of machines is {special.machines}"]
    if special.machines is None or special.machines > general.machines or general.environment == "P":
        return None
    if general.is_shop:
        # Even an operation of no length would have to wait for a break or a resource.
        if general.tokens & {"nr-a", "r-a", "res"} & special.tokens or "s_jk" in special.tokens:
            return None
        return None if has_equal_times else [*steps, "operations on the other machines take no time"]
    if general.preemption or general.time_formulas or (has_equal_times and general.environment == "R"):
        return None
    kind = "uniform" if general.environment == "Q" else "unrelated"
    return [*steps, f"the other {kind} machines are too slow to be of use"]


def _batch_steps(special: Batching | None, general: Batching | None) -> list[str] | None:
    if general is None:
        return None if special else []
    if special is None:
        if general.serial:
            return ["without a setup time each job is a batch of its own"]
        allows_one = general.bounded and general.capacity in (None, 1)
        return ["with a capacity of 1 each job is a batch of its own"] if allows_one else None
    if (special.serial, special.item_availability) != (general.serial, general.item_availability):
        return None
    if special.families > general.families or special.sizes > general.sizes:
        return None
    if special.bounded > general.bounded or general.capacity not in (None, special.capacity):
        return None
    steps = []
    if (special.bounded, special.capacity) != (general.bounded, general.capacity):
        steps.append("the capacity is the given one" if special.bounded else "the capacity holds every job")
    if general.sizes > special.sizes:
        steps.append("every job has size 1")
    return steps


def _embeddings(guest: Shape, host: Shape, first_steps: list[str]) -> Iterator[Embedding]:
    special, general = guest.problem, host.problem
    for links, question in pairings(guest, host):
        images = [image for kind in guest.kinds if (image := _best_image(guest, host, links, kind))]
        if len(images) < len(guest.kinds) or not _keeps_promises(guest, host, images):
            continue
        if (batches := _sharing_steps(special, general, images)) is None:
            continue
        laws = [(image.guest.law, image.host.law) for image in images]
        if general.group_technology:
            laws.append((_setup_law(special), _setup_law(general)))
        changed = [pair for pair in dict.fromkeys(laws) if not is_same_law(*pair)]
        for values in substitutions(laws):
            law_steps = [_law_step(*pair, values) for pair in changed]
            steps = (*first_steps, *batches, *law_steps, *_job_steps(guest, host, images), *question)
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


def _best_image(guest: Shape, host: Shape, links: Sequence[Link], kind: Kind) -> _Image | None:
    images = (image for other in host.kinds if (image := _image(guest, host, links, kind, other)))
    return min(images, key=lambda image: (len(image.ignored), len(image.host.agents)), default=None)


def _can_be(problem: Problem, kind: Kind, other: Kind) -> bool:
    """Whether this kind of the problem's jobs can have the other kind's constraints and times."""
    differing = kind.constraints ^ other.constraints
    if problem.machines == 1 and problem.tokens <= _PREEMPTION_GAINS_NOTHING:
        differing -= {"pmtn"}
    if any(token in kind.constraints or CONSTRAINTS[token] is None for token in differing):
        return False
    if other.equal_times and not (kind.equal_times and other.equal_times.value in (None, kind.equal_times.value)):
        return False
    return bool(substitutions([(kind.law, other.law)]))


def _image(guest: Shape, host: Shape, links: Sequence[Link], kind: Kind, other: Kind) -> _Image | None:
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
            needs = dict.fromkeys(stating[0].data, CONSTRUCTED) if is_merged else stating[0].data
        elif slot in used or (slot.value is not None and (slot.is_limit or minimises_terms)):
            if (key := ignoring_key(slot.criterion) if slot in used else vanishing_key(slot)) is None:
                return None
            needs = {key: CONSTRUCTED}
            ignored += [slot] * (slot in used)
        else:
            continue
        for key, need in needs.items():
            content = (CONSTRUCTED, slot) if need == CONSTRUCTED else need
            if data.setdefault(host.column(slot, key), content) != content or (key == "w" and other.has_equal_weights):
                return None
    return _Image(kind, other, data, ignored)


def _keeps_promises(guest: Shape, host: Shape, images: list[_Image]) -> bool:
    # Jobs whose times the host promises to be equal must come under one such promise of the guest.
    lengths = {(image.host.equal_times, image.guest.equal_times) for image in images if image.host.equal_times}
    if len(lengths) > len(dict(lengths)) or not _keeps_due_dates(guest, host, images):
        return False
    return all(_keeps_order(guest, order, images) for order in host.orders)


def _keeps_due_dates(guest: Shape, host: Shape, images: list[_Image]) -> bool:
    """The host's d_j=d holds if no due date is read, if all are one constant, or if they are the guest's common one."""
    if not host.common_due_dates:
        return True
    contents = {content for image in images for (key, _), content in image.data.items() if key == "d"}
    own = [promise.value for promise in guest.common_due_dates if promise.agent is None]
    values = {promise.value for promise in host.common_due_dates} - {None}
    if contents <= {CONSTANT}:
        return not (contents and values)
    return contents == {("d", None)} and bool(own) and values <= {own[0]}


def _keeps_order(guest: Shape, order: Agreeable, images: list[_Image]) -> bool:
    """Values that are all equal, or that nothing reads, agree with any. The others need a promise of the same order."""
    keys = []
    for key in order.keys:
        contents = {content for image in images for (name, _), content in image.data.items() if name == key}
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
    are_apart = len({image.host for image in images}) == len(images) and all(
        len(image.host.agents) == 1 for image in images
    )
    return len(keys) < 2 or any(
        set(keys) <= set(own.keys)
        and own.reverse == order.reverse
        and (not own.within_agents or (order.within_agents and are_apart))
        for own in guest.orders
    )


def _sharing_steps(special: Problem, general: Problem, images: list[_Image]) -> list[str] | None:
    """The same jobs must be able to share a batch in both."""
    if special.batching is None or general.batching is None:
        return []
    hosts = len({image.host for image in images})
    steps = ["all jobs are of one family"] * (general.batching.families > special.batching.families)
    if special.batching.agents_mix or len(images) == 1:
        return steps if general.batching.agents_mix or hosts == 1 else None
    if not general.batching.agents_mix and hosts == len(images):
        return steps
    return ["the jobs of the same agents form a family"] if general.batching.families else None


def _job_steps(guest: Shape, host: Shape, images: list[_Image]) -> Iterator[str]:
    if guest.weights_dropped or host.weights_dropped:
        yield "equal weights are as good as none"
    differing = {token for image in images for token in image.host.constraints ^ image.guest.constraints}
    yield from (step for token, step in CONSTRAINTS.items() if step and token in differing)
    if "pmtn" in differing:
        yield "on one machine without release dates, preemption gains nothing"
    if any(bool(image.guest.equal_times) > bool(image.host.equal_times) for image in images):
        yield "the times happen to be equal"
    if "prec" not in differing and guest.problem.graph != host.problem.graph:
        yield f"{(guest.problem.graph or ['prec'])[0]} is a case of {(host.problem.graph or ['prec'])[0]}"
    if guest.common_due_dates != host.common_due_dates:
        yield "the due dates happen to be equal"
    if set(guest.orders) != set(host.orders):
        yield (
            "the data keeps whatever order is promised" if host.orders else "the data happens to be in agreeable order"
        )
    if ignored := dict.fromkeys(str(slot) for image in images for slot in image.ignored):
        yield f"jobs that {' and '.join(ignored)} should not count get a weight of 0, a far date or a low cost"
    elif len(guest.problem.agents) >= len(host.problem.agents) and len(images) < len(host.kinds):
        yield f"the agents' job sets are of a form that {host.problem.scenario or 'ND'} allows"
    if "d" in guest.shared_keys - host.shared_keys and any(len(image.guest.agents) > 1 for image in images):
        yield "a shared job has the same due date for each agent"
