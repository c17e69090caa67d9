"""A Problem in its canonical spelling, which parses back to the same Problem."""

import re
from collections.abc import Iterator
from functools import lru_cache

from sched_cli.model.features import CONSTRAINTS
from sched_cli.model.features.constraint import Section
from sched_cli.model.formula import Formula, Operation
from sched_cli.model.numbers import exact_text
from sched_cli.model.problem import (
    Agreeable,
    Bound,
    Criterion,
    EqualValues,
    Goal,
    Graph,
    Problem,
    Promise,
    Term,
    natural_order,
)
from sched_cli.notation.formulas import AGENT_LIKE
from sched_cli.notation.span import NAME

_SUM, _QUOTIENT, _PRODUCT, _POWER, _ATOM = range(5)  # how tightly each kind of formula binds


@lru_cache(maxsize=64)  # a stream mostly repeats its problem
def canonical(problem: Problem) -> str:
    count = problem.machines or ("" if problem.machines_in_input else "m")
    machines = problem.environment if problem.environment in ("1", "Pinf") else f"{problem.environment}{count}"
    return f"{machines}|{', '.join(_tokens(problem))}|{_objective(problem)}"


def _tokens(problem: Problem) -> Iterator[str]:
    if problem.scenario:
        yield problem.scenario
    yield from _batch_tokens(problem)
    yield from _constraints(problem, Section.MACHINES)
    formulas = [f"p_j{_mark(agent)}={formula_text(formula, agent)}" for agent, formula in problem.time_formulas]
    if problem.setup_formula is not None:
        formulas.append(f"s_f={formula_text(problem.setup_formula)}")
    data = [*_constraints(problem, Section.DATES), *map(_promise, problem.promises)]
    yield from data + formulas if problem.batching else formulas + data
    yield from _constraints(problem, Section.OTHERS)
    yield from map(_bound, problem.bounds)
    yield from (f"{' + '.join(map(_term, terms))}<={_limit(value)}" for terms, value in problem.joint_bounds)


def _batch_tokens(problem: Problem) -> Iterator[str]:
    if not (batching := problem.batching):
        return
    yield "s-batch" if batching.serial else "p-batch"
    if batching.item_availability:
        yield "item-avail"
    if batching.agents_mix or len(problem.agents) > 1:
        yield "CF" if batching.agents_mix else "IF"
    if batching.bounded:
        yield "b<n" if batching.capacity is None else f"b={exact_text(batching.capacity)}"
    if batching.sizes:
        yield "size_j"
    if batching.families:
        yield "families"


def _mark(agent: str | None) -> str:
    if agent is None:
        return ""
    return f"^{agent}" if re.fullmatch(NAME, agent) and "max" not in agent.lower() else f"^{{{agent}}}"


def _constraints(problem: Problem, section: Section) -> Iterator[str]:
    for constraint in CONSTRAINTS:
        is_implied = constraint.token == "prec" and problem.graph and "l_jk" not in problem.tokens
        if constraint.section is section and not is_implied and (scope := problem.scope(constraint.token)):
            agents = sorted(scope, key=lambda agent: natural_order(agent or ""))
            yield from (constraint.token + _mark(agent) for agent in agents)


def _promise(promise: Promise) -> str:
    if isinstance(promise, Agreeable):
        return str(promise)
    if isinstance(promise, Graph):
        return promise.name
    if isinstance(promise, EqualValues):
        value = promise.key if promise.value is None else exact_text(promise.value)
        return f"{promise.key}_j{_mark(promise.agent)}={value}"
    return "=".join(f"d{_mark(agent)}" for agent in promise.agents)


def _criterion(criterion: Criterion) -> str:
    return f"{criterion._replace(agent=None)}{_mark(criterion.agent)}"


def _bound(bound: Bound) -> str:
    criterion, value = bound
    if criterion.quantity == "U" and value == 0:
        return f"{_criterion(criterion)}=0"
    return f"{_criterion(criterion)}<={_limit(value)}"


def _limit(value: Formula) -> str:
    return value if isinstance(value, str) and re.fullmatch(r"[\w']+", value) else formula_text(value)


def _objective(problem: Problem) -> str:
    if problem.goal is Goal.FEASIBILITY:
        return "-"
    if problem.goal is Goal.MINIMUM:
        return " + ".join(map(_term, problem.terms))
    name = "P" if problem.goal is Goal.FRONT else "Lex"
    return f"{name}({', '.join(_criterion(term.criterion) for term in problem.terms)})"


def _term(term: Term) -> str:
    if term.coefficient == 1:
        return _criterion(term.criterion)
    coefficient = _at_least(_PRODUCT, term.coefficient, term.criterion.agent)
    if re.search(r"(?i)w(?:\^.*)?$", coefficient):  # a bare w would be read as the criterion's weight
        coefficient = f"({coefficient})"
    return f"{coefficient} {_criterion(term.criterion)}"


def formula_text(formula: Formula, agent: str | None = None) -> str:
    """`agent` owns the formula: a power by its name needs brackets, so as not to be read as its mark."""
    return _spell(formula, agent)[0]


def _at_least(level: int, formula: Formula, agent: str | None) -> str:
    text, binding = _spell(formula, agent)
    return text if binding >= level else f"({text})"


def _spell(formula: Formula, agent: str | None) -> tuple[str, int]:
    if isinstance(formula, str):
        return re.sub(r"_((?![0-9]+$)..+|[^A-Za-z0-9])$", r"_{\1}", formula), _ATOM
    if not isinstance(formula, Operation):
        text = exact_text(formula)
        return text, _SUM if formula < 0 else _QUOTIENT if "/" in text else _ATOM
    operator, left, right = formula
    if operator in ("max", "min"):
        return f"{operator}({formula_text(left, agent)},{formula_text(right, agent)})", _ATOM
    if operator in ("+", "-"):
        first = "" if operator == "-" and left == 0 else formula_text(left, agent)
        return f"{first}{operator}{_at_least(_QUOTIENT, right, agent)}", _SUM
    if operator == "/":
        return f"{_at_least(_QUOTIENT, left, agent)}/{_at_least(_POWER, right, agent)}", _QUOTIENT
    if operator == "*":
        return _product(_at_least(_PRODUCT, left, agent), _at_least(_POWER, right, agent)), _PRODUCT
    exponent = _at_least(_ATOM, right, agent)
    if isinstance(left, str) and (re.match(AGENT_LIKE, exponent) or (agent and exponent.startswith(agent))):
        exponent = f"({exponent})"
    return f"{_at_least(_ATOM, left, agent)}^{exponent}", _POWER


def _product(left: str, right: str) -> str:
    if right[0].isdigit():
        return f"{left}*{right}"
    is_tight = right[0] == "(" or (right == "t" and re.fullmatch(r"[a-z]|[0-9.]+", left))
    return f"{left}{right}" if is_tight else f"{left} {right}"
