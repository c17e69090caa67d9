"""The machines, and how long jobs take on them."""

from collections.abc import Sequence

from sched_cli.model.features.data import Data
from sched_cli.model.formula import (
    CONTROLLABLE,
    SCHEDULE_SYMBOLS,
    START_TIME,
    TOTAL_WORK,
    Formula,
    linear_form,
    substitute,
    sums_work,
    symbols,
)
from sched_cli.model.limits import MAX_MACHINES
from sched_cli.model.machine_labels import MachineLabel, machine_numbers, machines_to_use
from sched_cli.model.numbers import Number, exact_sum, made_exact, simplify
from sched_cli.model.task import Choices, Feature, Times, Visit

_FORMULA = "the formula for p_j"
_FLEXIBLE = ("FF", "FJ")  # their features read the machines and the times


def machines(data: Data) -> tuple[int, list[Number]]:
    """Their number and their speeds."""
    problem, instance = data.problem, data.instance
    if problem.environment in _FLEXIBLE:
        return 1, [1]
    counts = {"the problem": problem.machines, "'machines'": data.stated_machines}
    if problem.environment == "Pinf":
        counts["the jobs, under Pinf"] = len(data.jobs)
    if problem.environment == "Q":
        if not instance.speeds:
            data.fault("Q machines need 'speeds'; list one for each, as in speeds: [1, 2]", "speeds")
        counts["'speeds'"] = len(instance.speeds or ()) or None
    given = {source: count for source, count in counts.items() if count is not None}
    if len(set(given.values())) > 1:
        told = ", ".join(f"{count} by {source}" for source, count in given.items())
        data.fault(f"the number of machines is {told}; make them agree", "machines" if instance.machines else "speeds")
    count = next(iter(given.values()), None) or _machines_of_jobs(data)
    if count > MAX_MACHINES and problem.environment != "Pinf":
        data.fault(f"there are more machines than the limit of {MAX_MACHINES:,}; use fewer", "machines")
        count = 1
    speeds: list[Number] = list(instance.speeds) if problem.environment == "Q" and instance.speeds else [1] * count
    if count > 1:
        data.features.add(Feature.SEVERAL_MACHINES)
    if any(speed != 1 for speed in speeds):
        data.features.add(Feature.SPEEDS)
    return count, speeds


def _machines_of_jobs(data: Data) -> int:
    if data.problem.environment == "J":
        return max([1, *_numbers_in_routes(data).values()])
    if data.problem.environment == "P":
        data.fault("the number of machines is missing; write P2, add 'machines: 2' or pass --set machines=2", "problem")
    return next((len(job.p) for job in data.jobs if isinstance(job.p, tuple) and job.p), 1)


def _numbers_in_routes(data: Data) -> dict[MachineLabel, int]:
    return machine_numbers((label for job in data.jobs for label in job.route or ()), data.instance.machine_names)


def processing_times(data: Data, count: int) -> tuple[Times, list[list[Choices]] | None]:
    """A task's `times` and `operations`."""
    if data.problem.environment in _FLEXIBLE:
        return Times([0] * len(data.jobs), [0] * len(data.jobs)), None
    if data.problem.has_time_lists:
        is_shop, listed = data.problem.is_shop, _visits(data, count)
        lengths = [simplify((sum if is_shop else min)([length for _, length in own] or [0])) for own in listed]
        times = Times(lengths, [0] * len(lengths))
        if is_shop:
            data.features.add(Feature.SHOP)
            return times, [[{machine: length} for machine, length in own] for own in listed]
        if count > 1:
            data.features.add(Feature.UNRELATED_MACHINES)
        if any(len(own) < count for own in listed):
            data.features.add(Feature.ELIGIBILITY)
        return times, [[dict(own)] for own in listed] if count > 1 else None
    if all(entry.formula == CONTROLLABLE for entry in data.problem.time_formulas):
        return Times(_basic_times(data, "the problem"), [0] * len(data.jobs)), None
    times = _varying_times(data)
    if data.problem.is_controllable:
        times = times._replace(base=list(map(made_exact, times.base)))
    return times, None


def most_compression(data: Data) -> list[Number]:
    most: list[Number] = [0] * len(data.jobs)
    if not data.problem.is_controllable:
        return most
    data.used_keys.add("p_min")
    for job in _jobs_by_formula(data).get(CONTROLLABLE, ()):
        if not isinstance(length := data.jobs[job].p, tuple | None):
            most[job] = simplify(length - (data.jobs[job].p_min or 0))
    data.blame([job for job in data.everyone if most[job] < 0], "'p_min' is above 'p' for {jobs}; lower it", "p_min")
    if any(most):
        data.features.add(Feature.COMPRESSION)
    return most


def _basic_times(data: Data, need: str) -> list[Number]:
    lengths = data.column("p", need, data.everyone)
    if lists := [job for job, length in lengths.items() if type(length) is tuple]:
        data.blame(lists, "'p' is a list for {jobs}; give one number, or write R, F, J or O for the machines", "p")
    return [0] * len(data.jobs) if lists or len(lengths) < len(data.jobs) else list(lengths.values())


def _visits(data: Data, count: int) -> list[list[Visit]]:
    """By job: its route in a shop, and its choices on R machines. An empty time leaves the machine out."""
    is_job_shop = data.problem.environment == "J"
    routes = _routes(data, count) if is_job_shop else {}
    operations: list[list[Visit]] = [[] for _ in data.jobs]
    mismatched, without_work = [], []
    for job, given in data.column("p", "the problem", data.everyone).items():
        lengths = given if isinstance(given, tuple) else (given,)
        route = routes.get(job, range(1, (len(lengths) if is_job_shop else count) + 1))
        operations[job] = [Visit(machine - 1, length) for machine, length in zip(route, lengths) if length is not None]
        if len(lengths) != len(route) or not lengths:
            mismatched.append(job)
        elif not operations[job]:
            without_work.append(job)
    each = "step of 'route'" if is_job_shop else f"of the {count} machines"
    data.blame(mismatched, f"'p' has the wrong length for {{jobs}}; list one time for each {each}", "p")
    data.blame(without_work, "every time is empty for {jobs}; give at least one", "p")
    return operations


def _routes(data: Data, count: int) -> dict[int, list[int]]:
    """By job: the numbers, from 1, of the machines that it visits."""
    numbers, names = _numbers_in_routes(data), data.instance.machine_names
    labels = data.column("route", "a job shop", data.everyone)
    routes = {job: [numbers.get(label, 0) for label in route] for job, route in labels.items()}
    astray = [job for job, route in routes.items() if not all(1 <= machine <= count for machine in route)]
    data.blame(
        astray, f"the route of {{jobs}} names a machine that is not there; {machines_to_use(names, count)}", "route"
    )
    return routes


def _jobs_by_formula(data: Data) -> dict[Formula, list[int]]:
    """An agent's own formula goes before the one for all jobs, and without either a job takes `p`."""
    formulas = dict(data.problem.time_formulas)
    jobs: dict[Formula, list[int]] = {}
    torn = []
    for job, agents in enumerate(data.agents):
        own = {formulas[agent] for agent in agents if agent in formulas} or {formulas.get(None, "p_j")}
        if len(own) > 1:
            torn.append(job)
        jobs.setdefault(own.pop(), []).append(job)
    data.blame(torn, "the agents of {jobs} have different formulas for p_j; give a shared job one formula", "agent")
    return jobs


def _varying_times(data: Data) -> Times:
    by_formula = _jobs_by_formula(data)
    basic = _basic_times(data, _FORMULA) if any(map(sums_work, by_formula)) else [0] * len(data.jobs)
    formulas: list[Formula] = [0] * len(data.jobs)
    for formula, jobs in by_formula.items():
        stated = "p_j" if formula == CONTROLLABLE else formula
        for job, own in _with_values(data, stated, jobs, exact_sum(basic)).items():
            formulas[job] = own
    lines: list[tuple[Number, Number]] = []
    try:
        # Jobs with the same values share one formula, which is taken apart once.
        forms = {key: linear_form(own, START_TIME) for key, own in {id(own): own for own in formulas}.items()}
        lines = [line for own in formulas if (line := forms[id(own)]) is not None]
    except ArithmeticError:
        data.fault(f"{_FORMULA} divides by zero; change it or its values", "problem")
    if len(lines) < len(formulas):
        data.features.add(Feature.GENERAL_TIMES)
        basic = [0 if isinstance(job.p, tuple | None) else job.p for job in data.jobs]
        return Times(basic, [0] * len(basic), formulas)
    if any(rate for _, rate in lines):
        data.features.add(Feature.LINEAR_TIMES)
    return Times([base for base, _ in lines], [rate for _, rate in lines])


def _with_values(data: Data, formula: Formula, jobs: Sequence[int], total_work: Number) -> dict[int, Formula]:
    """Each job's formula in t, r and S alone."""
    known = {TOTAL_WORK: total_work}
    columns = {}
    for symbol in symbols(formula):
        if symbol.endswith("_j"):
            columns[symbol] = data.numbers(symbol.removesuffix("_j"), _FORMULA, jobs)
        elif symbol not in SCHEDULE_SYMBOLS:
            known[symbol] = data.parameter(symbol, _FORMULA)
    if data.faults:
        return {}
    formulas, undefined = {}, []
    by_values: dict[tuple[Number, ...], Formula] = {}
    for job in jobs:
        values = tuple([column[job] for column in columns.values()])
        try:
            if (own := by_values.get(values)) is None:
                own = by_values[values] = substitute(formula, known | dict(zip(columns, values)))
            formulas[job] = own
        except ArithmeticError:
            undefined.append(job)
    cause = "it divides by zero, takes a root of a negative number or has too large a power"
    data.blame(undefined, f"{_FORMULA} has no value for {{jobs}}: {cause}; change it or its values")
    return formulas
