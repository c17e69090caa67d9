"""A problem string in plain words."""

from collections.abc import Iterator

from sched_cli.model.errors import listing
from sched_cli.model.features import constraints_of
from sched_cli.model.formula import CONTROLLABLE, EARLIER_WORK, POSITION, START_TIME, TOTAL_WORK, Formula, symbols
from sched_cli.model.problem import Agreeable, Criterion, EqualValues, Goal, Graph, Problem, Promise, Term
from sched_cli.model.series_parallel import MEANINGS
from sched_cli.notation import formula_text

_MACHINES = {
    "P": "Each job runs on one of {} identical machines.",
    "Q": "Each job runs on one of {} machines, and its time is divided by that machine's speed.",
    "R": "Each job runs on one of {} unrelated machines, and has a time of its own on each.",
    "F": "Each job passes through {} machines, and all jobs take them in the same order (a flow shop).",
    "J": "Each job passes through {} machines along a route of its own (a job shop).",
    "O": "Each job visits each of {} machines once, in any order (an open shop).",
    "FF": "Each job passes through {} stages in one order, on any one machine of each (a flexible flow shop).",
    "FJ": "Each operation of a job runs on one of its choices among {} machines (a flexible job shop).",
}
_SCENARIOS = {
    "CO": "{} compete: no job belongs to more than one.",
    "IN": "{} have nested job sets: each owns all the jobs of the next.",
    "ND": "{} may share any of their jobs.",
    "BI": "{} share every job.",
    "MU": "{} share every job.",
    None: "{} own the jobs that the data gives them, and may share some; write CO if they share none.",
}
_QUANTITIES = {
    "C": "completion time",
    "F": "flow time (from release to completion)",
    "L": "lateness",
    "T": "tardiness",
    "Y": "late work",
    "E": "earliness",
    "TST": "setup time",
    "RC": "price of rejection",
    "f": "cost",
    "cx": "cost of compression",
}
_VARIABLES = {
    START_TIME: "t is the time at which it starts",
    POSITION: "r is its position on the machine",
    EARLIER_WORK: "S is the sum of p over the jobs before it",
    TOTAL_WORK: "P is the sum of all p",
}
_VALUES = {"r": "release dates", "d": "due dates", "p": "times", "w": "weights", "c": "costs of compression"}


def meaning(problem: Problem) -> list[str]:
    """A sentence for each part of the string, and the goal last."""
    sentences = [_machines(problem)]
    if len(problem.agents) > 1 or (problem.agents and problem.scenario):
        names = listing([*problem.agents, *["any others"] * (len(problem.agents) == 1)], most=10)
        sentences.append(_SCENARIOS[problem.scenario].format(f"Agents {names}"))
    sentences += (sentence for constraint in constraints_of(problem) for sentence in constraint.meaning(problem))
    sentences += [*_times(problem), *map(_promise, problem.promises)]
    for criterion, value in problem.bounds:
        sentences.append(f"{_capitalised(_criterion(criterion))} must be at most {formula_text(value)}.")
    for terms, value in problem.joint_bounds:
        sentences.append(f"{_capitalised(', plus '.join(map(_term, terms)))}, must be at most {formula_text(value)}.")
    if problem.ranged:
        sentences.insert(
            1, f"The data may have any number K of agents. The string is written out for {len(problem.agents)}."
        )
    return [*sentences, _goal(problem)]


def _machines(problem: Problem) -> str:
    if problem.environment == "1":
        return "All jobs run on one machine."
    if problem.environment == "Pinf":
        return "There is a machine for every job."
    sentence = _MACHINES[problem.environment].format(problem.machines or "m")
    if problem.machines:
        return sentence
    role = "is part of the input" if problem.machines_in_input else "counts as a fixed number"
    return f"{sentence} The instance gives m, which {role}."


def _times(problem: Problem) -> Iterator[str]:
    for agent, formula in problem.time_formulas:
        job = "A job" if agent is None else f"A job of {agent}"
        if formula == CONTROLLABLE:
            yield f"{job} can be compressed by any amount x_j, from its time p down to p_min."
        else:
            yield f"{job} takes {_formula(formula, agent)}."
    if problem.setup_formula is not None:
        yield f"A family's setup takes {_formula(problem.setup_formula)}."


def _formula(formula: Formula, agent: str | None = None) -> str:
    glosses = [gloss for symbol, gloss in _VARIABLES.items() if symbol in symbols(formula)]
    return formula_text(formula, agent) + f", where {listing(glosses)}" * bool(glosses)


def _promise(promise: Promise) -> str:
    if isinstance(promise, EqualValues):
        value = "equal" if promise.value is None else formula_text(promise.value)
        return f"The {_VALUES[promise.key]} of {_jobs(promise.agent)} are all {value}."
    if isinstance(promise, Graph):
        return f"Under the precedence, {MEANINGS[promise.name]}."
    if not isinstance(promise, Agreeable):
        return "A shared job has the same due date for all its agents."
    first, *others = (_VALUES[key] for key in promise.keys)
    trend = f"{first} rise as {others[0]} fall" if promise.reverse else f"{listing([first, *others])} rise together"
    return f"{'Within each agent, the' if promise.within_agents else 'The'} jobs have an order in which {trend}."


def _jobs(agent: str | None) -> str:
    return "the jobs" if agent is None else f"{agent}'s jobs"


def _criterion(criterion: Criterion) -> str:
    quantity, is_sum, weighted, agent, _ = criterion
    if quantity == "U":
        return f"the {'total weight' if weighted else 'number'} of {_jobs(agent)} that are late"
    if (quantity, is_sum, weighted) == ("C", False, False):
        return f"the time at which the last of {_jobs(agent)} ends"
    return f"the {'total' if is_sum else 'largest'} {'weighted ' * weighted}{_QUANTITIES[quantity]} of {_jobs(agent)}"


def _goal(problem: Problem) -> str:
    terms = list(map(_term, problem.terms))
    if problem.goal is Goal.FEASIBILITY:
        return "Find any schedule that keeps these rules."
    if problem.goal is Goal.FRONT:
        return f"Find every best trade-off (the Pareto front) between {listing(terms, most=len(terms))}."
    return f"Minimise {(', plus ' if problem.goal is Goal.MINIMUM else '; among ties, ').join(terms)}."


def _term(term: Term) -> str:
    text = formula_text(term.coefficient)
    factor = "" if term.coefficient == 1 else f"({text}) times " if "-" in text or "+" in text else f"{text} times "
    return factor + _criterion(term.criterion)


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
