"""Whether one problem's machines can stand in for another's. Between flags, a > b says that only a has the feature."""

from sched_cli.model.problem import Batching, EqualValues, Problem

_NAMES = {"P": "identical", "Q": "uniform", "R": "unrelated", "F": "flow-shop", "J": "job-shop", "O": "open-shop"}
_WIDENINGS = {
    ("P", "Q"): "identical machines are uniform ones of equal speed",
    ("P", "R"): "identical machines are unrelated ones with equal times",
    ("Q", "R"): "uniform machines are unrelated ones with times in proportion",
    ("F", "J"): "a flow shop is a job shop with one route",
}


def machine_steps(special: Problem, general: Problem) -> list[str] | None:
    """How the general problem's machines, batches and constraints imitate the special one's; None if they cannot."""
    environment, batches = _environment_steps(special, general), _batch_steps(special.batching, general.batching)
    if environment is None or batches is None:
        return None
    if special.precedence > general.precedence or special.group_technology > general.group_technology:
        return None
    steps = environment + batches
    if general.precedence > special.precedence:
        steps.append("no job precedes another")
    if general.group_technology > special.group_technology:
        steps.append("all jobs form one group, without a setup")
    return steps


def _environment_steps(special: Problem, general: Problem) -> list[str] | None:
    steps, pair = [], (special.environment, general.environment)
    has_equal_times = any(isinstance(each, EqualValues) and each.key == "p" for each in general.promises)
    # A job shop's jobs can return to its one machine, and so differ from jobs of one operation.
    if (special.machines != 1 or pair[0] == "J") and pair[0] != pair[1]:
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
        return None if has_equal_times else [*steps, "operations on the other machines take no time"]
    if general.preemption or general.time_formulas or (has_equal_times and general.environment == "R"):
        return None
    return [*steps, f"the other {_NAMES[general.environment]} machines are too slow to be of use"]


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
