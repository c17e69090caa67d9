"""Criteria, bounds on them, and the γ field."""

import re
from typing import NamedTuple, cast

from sched_cli.model.errors import InputError, did_you_mean
from sched_cli.model.formula import SCHEDULE_SYMBOLS, Formula, Operation, is_number, is_own, symbols
from sched_cli.model.problem import Bound, Criterion, Goal, JointBound, Quantity, Term
from sched_cli.notation.formulas import read_formula
from sched_cli.notation.span import MARK, NAME, SCRIPTS, Span, marks, one_agent

CRITERIA = (
    *(f"{weight}{letter}max" for weight in ("", "w") for letter in "CLTFYE"),
    *(f"sum {weight}{letter}" for weight in ("", "w") for letter in "CFLTUYE"),
    *("fmax", "sum f", "sum cx", "vEmax", "sum vE", "TST", "RC"),
)

# A criterion is a cost, such as w_j^A C_j, with its operator in front (sum_{j=1}^n …, max …) or behind (…max).
_BRACED = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_RANGE = rf"(?:_(?P<range>{_BRACED}|[ijk]))?(?:\^(?P<top>{_BRACED}|n(?:_[^\W_])?))?"
_FACTOR = rf"[wv]|c(?={SCRIPTS}[ *]?x)"  # otherwise C^Alice would be c^Alic times E
_COST = rf"(?:(?P<factor>{_FACTOR})(?P<first>{SCRIPTS})[ *]?)?(?P<letter>[CFLTUYEx])(?P<second>{SCRIPTS})"
_OPERATOR_FIRST = rf"(?P<operator>sum|max){_RANGE}[ _]?(?P<open>\()?{_COST}(?(open)\))(?P<last>{MARK})?"
_OPERATOR_LAST = rf"(?P<open>\()?{_COST}(?(open)\))(?:[ _]?max|_\{{max\}})(?P<last>{MARK})?"
# What stands below and above the operator, without its braces.
_RANGE_OF_ALL = r"(?:J_)?[ijk](?:=1|<=n| in [JN])?|1<=[ijk]<=n|n"
_RANGE_OF_AGENT = rf"(?:(?:J_)?[ijk] in (?:[JN][_^])?|(?:1<=[ijk]<=)?n[_^])(?P<agent>{NAME})"
_FRONT = r"P|Pareto|\^?#|\^\{#\}"


class Objective(NamedTuple):
    goal: Goal
    terms: tuple[Term, ...]
    bounds: tuple[Bound | JointBound, ...]


def find_criterion(span: Span) -> Criterion | None:
    """The criterion that the whole span spells, if it looks like one."""
    if found := span.match(rf"(?:(TST)|RC|(?-i:(?i:sum){_RANGE}[ _]?e))(?P<scripts>{SCRIPTS})"):
        names = [*marks(found["scripts"]), *_range_agents(span, found.groupdict())]
        return Criterion("TST" if found[1] else "RC", True, agent=one_agent(span, list(dict.fromkeys(names))))
    if not re.search("sum|max", span.text, re.IGNORECASE):
        return None
    found = span.match(_OPERATOR_FIRST) or span.match(_OPERATOR_LAST)
    if not found:
        return None
    parts = found.groupdict()
    is_sum = (parts.get("operator") or "").lower() == "sum"
    factor, letter = (parts["factor"] or "").lower(), parts["letter"]
    if not is_sum and (
        factor == "c"
        or (factor == "v" and letter.upper() != "E")
        or (factor and not parts["first"] and "*" in span.text)
    ):
        return None  # a coefficient, as in c Lmax or w*Lmax
    quantity = "cx" if factor + letter.lower() == "cx" else "f" if letter == "f" else letter.upper()
    names = [*marks(parts["first"], parts["second"], parts["last"]), *_range_agents(span, parts)]
    agent = one_agent(span, list(dict.fromkeys(names)))
    criterion = Criterion(cast(Quantity, quantity), is_sum, factor in ("w", "v"), agent, "v" if factor == "v" else "w")
    if str(criterion._replace(agent=None)) not in CRITERIA or (factor == "c") != (quantity == "cx"):
        raise not_a_criterion(span)
    return criterion


def _range_agents(span: Span, parts: dict[str, str | None]) -> list[str]:
    """The agent of a sum over j in J^A, or up to n_A."""
    agents = []
    for script in filter(None, (parts.get("range"), parts.get("top"))):
        text = script.replace("{", "").replace("}", "")
        if re.fullmatch(_RANGE_OF_ALL, text, re.IGNORECASE):
            continue
        if not (found := re.fullmatch(_RANGE_OF_AGENT, text)):
            raise span.error("a criterion runs over all jobs or over one agent's; write it as in 'sum C^A'.")
        agents.append(found["agent"])
    return agents


def read_criterion(span: Span) -> Criterion:
    if criterion := find_criterion(span):
        return criterion
    raise not_a_criterion(span)


def not_a_criterion(span: Span) -> InputError:
    if not span.text:
        return span.error("a criterion is missing here; write one such as 'Lmax' or 'sum wC^A'.")
    bare = re.sub(rf"{MARK}|_[ijk]|[_{{}}]", "", span.text)
    cure = did_you_mean(bare, CRITERIA) or " Write one such as 'Lmax' or 'sum wC^A'."
    return span.error(f"'{span.text}' is not a criterion.{cure}")


def is_combination(span: Span) -> bool:
    """Whether it ends in a criterion, without being just that."""
    try:
        return not find_criterion(span) and bool(_read_term(span.split("+")[-1]))
    except InputError:
        return False


def find_bound(span: Span) -> Bound | JointBound | None:
    """The bound that the span spells, if it compares anything."""
    sides = [side for side in span.split("<>=") if side.text]
    if len(sides) != 2:
        return None
    left, right = sides
    relation = span.source.plain[left.end : right.start]
    if relation == ">=" and (find_criterion(right) or is_combination(right)):
        left, right, relation = right, left, "<="
    if is_combination(left):
        if relation != "<=":
            raise span.error(f"a bound is an upper one that may be met with equality; write '{left.text}<=…'.")
        return JointBound(tuple(_read_terms(left)), _read_limit(right, None))
    criterion = read_criterion(left)
    value = _read_limit(right, criterion.agent)
    if relation != "<=" and not (relation == "=" and value == 0 and criterion.quantity != "L"):
        raise span.error(f"a bound is an upper one that may be met with equality; write '{criterion}<=…'.")
    return Bound(criterion, value)


def _read_limit(span: Span, agent: str | None) -> Formula:
    if span.match(r"[^\W\d_][^\W_]*'*(?:_\w+)?"):
        return span.text
    value = read_formula(span, agent)
    if isinstance(value, Operation):
        raise span.error("the value of a bound is one number or one parameter, such as 40 or Q.")
    return value


def read_objective(span: Span) -> Objective:
    """The γ field. What follows a colon is bounded, and so is whatever carries its own bound."""
    if span.match(r"-{1,3}|\*|o|feas(?:ible|ibility)?"):
        return Objective(Goal.FEASIBILITY, (), ())
    head, *tails = span.split(":")
    wanted, bounds = [], list[Bound | JointBound]()
    for part in head.split(",;"):
        if bound := find_bound(part):
            bounds.append(bound)
        else:
            wanted.append(part)
    for part in (part for tail in tails for part in tail.split(",;")):
        bounds.append(find_bound(part) or _bound_by_default(read_criterion(part)))
    goal, terms = _read_goal(wanted)
    return Objective(goal, tuple(terms), tuple(bounds))


def _bound_by_default(criterion: Criterion) -> Bound:
    return Bound(criterion, "Q" if criterion.agent is None else f"Q_{criterion.agent}")


def _read_goal(parts: list[Span]) -> tuple[Goal, list[Term]]:
    if len(parts) != 1:
        return Goal.FRONT if parts else Goal.FEASIBILITY, [Term(read_criterion(part)) for part in parts]
    (span,) = parts
    if verb := span.match(r"(?:minimi[sz]e|min) (.*)"):
        span = span.cut(verb.start(1))
    call = span.match(r"([^(]*)\((.*)\)")
    if call and _is_balanced(call[2]):
        items = span.cut(*call.span(2)).split(",;")
        if not call[1]:
            return _read_goal(items)
        if is_named := re.fullmatch(f"(Lex)|{_FRONT}", call[1], re.IGNORECASE):
            if len(items) < 2:
                raise span.error("this needs two criteria or more, with commas between them; one alone needs no name.")
            return Goal.LEXICOGRAPHIC if is_named[1] else Goal.FRONT, [Term(read_criterion(item)) for item in items]
        if len(items) > 1:
            raise span.error("write 'P(…)' for a front of these criteria, or 'Lex(…)' to rank them.")
    return Goal.MINIMUM, _read_terms(span)


def _read_terms(span: Span) -> list[Term]:
    if len(negated := span.split("-")) > 1:
        raise negated[1].error("criteria can only be added, with coefficients that are not negative.")
    return [_read_term(part) for part in span.split("+")]


def _is_balanced(text: str) -> bool:
    depth = 0
    return all((depth := depth + (character == "(") - (character == ")")) >= 0 for character in text)


def _read_term(span: Span) -> Term:
    """A criterion with an optional coefficient. The criterion is the longest ending that spells one."""
    for start in re.finditer(r"(?=[(swcfltuyevr]|max)", span.text, re.IGNORECASE):
        rest = span.cut(start.start())
        is_bracketed = rest.match(r"\(.*\)") and _is_balanced(rest.text[1:-1])
        if criterion := find_criterion(rest.cut(1, -1) if is_bracketed else rest):
            prefix = span.cut(0, len(span.text[: start.start()].removesuffix("*")))
            return Term(criterion, _read_coefficient(prefix, criterion) if start.start() else 1)
    raise not_a_criterion(span)


def _read_coefficient(span: Span, criterion: Criterion) -> Formula:
    coefficient = read_formula(span, criterion.agent)
    for symbol in symbols(coefficient):
        if symbol in SCHEDULE_SYMBOLS or is_own(symbol):
            raise span.error(f"a coefficient cannot depend on {symbol}; use a number, or a parameter such as alpha.")
    if is_number(coefficient) and coefficient < 0:
        raise span.error("a coefficient cannot be negative.")
    return coefficient
