"""The β field, token by token."""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple, cast

from sched_cli.model.errors import InputError, did_you_mean
from sched_cli.model.features import CONSTRAINTS
from sched_cli.model.formula import (
    COMPRESSION,
    CONTROLLABLE,
    Formula,
    Operation,
    is_number,
    symbols,
)
from sched_cli.model.problem import (
    Agreeable,
    Bound,
    EqualValues,
    Graph,
    JointBound,
    OneDueDate,
    Promise,
    TimeFormula,
    natural_order,
)
from sched_cli.notation.criteria import find_bound, find_criterion, is_combination
from sched_cli.notation.formulas import read_formula
from sched_cli.notation.span import EVERY_AGENT, INDEX, MARK, SCRIPTS, Span, checked_name, marks, one_agent
from sched_cli.notation.unsupported import unsupported

SCENARIOS = ("CO", "IN", "ND", "BI", "MU")

# Each token's other spellings: in lower case, and without spaces, hyphens, underscores or braces.
_SPELLINGS = {
    **{name: f"{name.lower()} {name.lower()}agent {name.lower()}agents" for name in SCENARIOS},
    "p-batch": "pbatch pbatching parallelbatch parallelbatching",
    "s-batch": "sbatch sbatching serialbatch serialbatching",
    "batch-avail": "batchavail batchavailability",
    "item-avail": "itemavail itemavailability",
    "IF": "if inco ig incompatible",
    "CF": "cf compatible",
    "families": "families family rfamily rfamilies",
    "size_j": "size sizes sizej sizei",
    "b<n": "b<n c<n b<inf c<inf b<+inf c<+inf",
    "b=inf": "b=inf c=inf b=+inf c=+inf b>=n c>=n b>n c>n b=n c=n",
    "s_f": "sf",
}
_WORDS = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# Two more that take an agent's mark: a plain d_j, and o, a paper's way to say that an agent has no preemption.
_MARKED_LETTERS = {"d_j": "d", "o": "o"}
_GRAPHS = {
    spelling: graph
    for graph, spellings in {
        Graph("chains"): "chain chains",
        Graph("intree"): "intree intrees inforest",
        Graph("outtree"): "outtree outtrees outforest",
        Graph("tree"): "tree trees forest",
        Graph("sp-graph"): "spgraph sp sepa serpar seriesparallel",
    }.items()
    for spelling in spellings.split()
}
_PROMISES = ("p_j=p", "d_j=d", "agr(r,p)", "revagr(r,p)", "d^A=d^B", *{graph.name: 0 for graph in _GRAPHS.values()})


class Token(NamedTuple):
    """One entry of β. Two with the same name and agent repeat each other."""

    name: str
    span: Span
    agent: str | None = None
    value: Bound | JointBound | TimeFormula | Promise | Formula | None = None


def read_tokens(span: Span, agents: Collection[str]) -> list[Token]:
    """`agents` are those of γ: where one of them is called X, ^X names it rather than every agent."""
    parts = [part for part in _without_agent_lists(span.split(",;")) if not part.match(r"[-*]?")]
    bounds = {part: _find_bound(part) for part in parts}
    terms = [term for own in bounds.values() if own for term in ([own] if isinstance(own, Bound) else own.terms)]
    everyone = None if EVERY_AGENT in {*agents, *(term.criterion.agent for term in terms)} else EVERY_AGENT
    tokens = []
    for part, bound in bounds.items():
        tokens += [Token(f"a bound on {bound[0]}", part, None, bound)] if bound else _read(part, everyone)
    return tokens


def _without_agent_lists(parts: list[Span]) -> list[Span]:
    """Drop the 'X = A, B' that explains a paper's ^X."""
    kept: list[Span] = []
    listing = False
    for part in parts:
        listing = bool(
            part.match(r"X(?:=\w+(?: or \w+)?| in\([\w,]+\))") or (listing and part.match(r"(?-i:[A-Z0-9])"))
        )
        if not listing:
            kept.append(part)
    return kept


def _find_bound(span: Span) -> Bound | JointBound | None:
    """Only where a side is a criterion, and the token is no formula such as p_j=max(…)."""
    sides = [side for side in span.split("<>=") if side.text]
    if len(sides) != 2 or sides[0].match(rf"[ps](?:_f)?{SCRIPTS}"):
        return None
    return find_bound(span) if any(map(find_criterion, sides)) or any(map(is_combination, sides)) else None


def _read(span: Span, everyone: str | None) -> list[Token]:
    if span.text == "co":
        return [Token("co", span)]
    bare = re.sub(r"[-_ {}]", "", span.text.lower())
    if word := _WORDS.get(bare):
        return [Token(word, span)]
    if graph := _GRAPHS.get(bare):
        return [Token("a shape of the precedence", span, None, graph)]
    if span.match(rf"d{INDEX}?\^\{{?(?-i:[k{EVERY_AGENT}])\}}?{INDEX}?=d{INDEX}"):
        return [Token("d^A=d^B", span, None, OneDueDate())]
    constraints = {constraint.token: constraint for constraint in CONSTRAINTS if constraint.spelling}
    for name, pattern in ({token: own.spelling for token, own in constraints.items()} | _MARKED_LETTERS).items():
        if found := span.match(rf"(?:{pattern})({SCRIPTS})"):
            agents = [None if agent == everyone else checked_name(span, agent) for agent in marks(found[1])]
            if any(agents) and name in constraints and not constraints[name].is_per_agent:
                raise span.error(f"{name} holds for all jobs; leave the agent out.")
            return [Token(name, span, agent) for agent in agents or [None]]
        if name in constraints and re.fullmatch(str(pattern), bare):
            return [Token(name, span)]
    if found := span.match(r"([ps])[- ]?batch\((.+)\)"):
        return [Token(f"{found[1].lower()}-batch", span), _read_capacity(span.cut(*found.span(2)))]
    if found := span.match(r"[bc]=(.+)"):
        return [_read_capacity(span.cut(found.start(1)))]
    if found := span.match(rf"([pw])({SCRIPTS})=(.*)"):
        agent = one_agent(span, marks(found[2]))
        return [_read_value(span, found, None if agent == everyone else agent)]
    if found := span.match(rf"s(?:_?[fg]|_\{{[fg]\}}|{INDEX})?=(.*)"):
        return [Token("s_f", span, None, _for_families(read_formula(span.cut(found.start(1)))))]
    if found := span.match(rf"(rev-?)?agr(?:eeable)?({MARK})?\((.*)\)"):
        return [_read_agreeable(span, found)]
    if span.match(rf"d{SCRIPTS}(?:=d{SCRIPTS})+") and len(owners := marks(span.text)) > 1:
        names = sorted((checked_name(span, name) for name in owners), key=natural_order)
        return [Token("d^A=d^B", span, None, OneDueDate(tuple(names)))]
    if found := span.match(rf"(d)({SCRIPTS})=(.*)"):
        agent = one_agent(span, marks(found[2]))
        return [_read_value(span, found, None if agent == everyone else agent)]
    raise _unknown(span)


def _unknown(span: Span) -> InputError:
    if criterion := find_criterion(span):
        return span.error(f"a criterion between the bars needs a bound; write '{criterion}<=Q'.")
    if lacking := unsupported(span):
        return lacking
    if span.match(r".*(?:sum|ma?x|\^).*<=.*"):
        find_bound(span)  # raises a more exact error for a bound that is misspelt
    bare = re.sub(MARK, "", span.text)
    offered = [*_SPELLINGS, *(constraint.token for constraint in CONSTRAINTS if constraint.spelling), *_PROMISES]
    cure = did_you_mean(bare, offered) or " Tokens look like 'r_j', 'p-batch' or 'Lmax^B<=Q', with commas between."
    return span.error(f"'{span.text}' is not a token of the notation.{cure}")


def _read_capacity(span: Span) -> Token:
    if span.match(r"(?:[bc]=)?\+?inf(?:ty|inity)?|[bc]>=n"):
        return Token("b=inf", span)
    if span.match(r"[bc](?:<n)?"):
        return Token("b<n", span)
    capacity = read_formula(span)
    if not is_number(capacity) or capacity <= 0:
        raise span.error("a capacity is a number above 0, as in b=3; with b<n the file's 'capacity' gives it.")
    return Token("b<n", span, None, capacity)


def _read_value(span: Span, found: re.Match[str], agent: str | None) -> Token:
    """p_j=…, w_j=… or d_j=…: a promise of equal values, or a time formula."""
    key, right = found[1].lower(), span.cut(found.start(3))
    formula = read_formula(right, agent)
    value = formula if is_number(formula) else None
    if value is not None and value < 0:
        raise right.error(f"{key} cannot be negative.")
    if value is not None or formula in (key, key.upper(), f"{key}_{agent}"):
        return Token(f"{key}_j=…", span, agent, EqualValues(cast(Literal["p", "w", "d"], key), agent, value))
    if key != "p":
        name = "weights" if key == "w" else "due dates"
        raise right.error(
            f"{name} have no formula; write {key}_j={key} for equal {name}, or give each job its '{key}'."
        )
    if COMPRESSION in symbols(formula) and formula != CONTROLLABLE:
        raise right.error("x_j is the compression, which only 'p_j=p_j-x_j' can hold; give another value another name.")
    return Token("p_j=…", span, agent, TimeFormula(agent, formula))


def _for_families(formula: Formula) -> Formula:
    """In a setup, b_j and b'_j are the family's b."""
    if isinstance(formula, Operation):
        return Operation(formula.operator, _for_families(formula.left), _for_families(formula.right))
    return re.sub(r"'*_[jfg]$", "_f", formula) if isinstance(formula, str) else formula


def _read_agreeable(span: Span, found: re.Match[str]) -> Token:
    keys, owners = [], marks(found[2])
    for part in span.cut(*found.span(3)).split(",;"):
        if not (key := part.match(rf"([a-z][a-z0-9]*?'*)({SCRIPTS})")):
            raise part.error("expected the name of a job's value, such as r, d or p.")
        keys.append(key[1].lower() if key[1].lower() in tuple("rdpwc") else key[1])
        owners += marks(key[2])
    if set(owners) - {EVERY_AGENT}:
        raise span.error("values agree over all jobs, as in agr(r,p), or within each agent, as in agr^X(r,p).")
    if len(keys) < 2 or (found[1] and len(keys) > 2):
        raise span.error("agr names two values or more, and revagr exactly two, as in revagr(r,p).")
    return Token(span.text, span, None, Agreeable(tuple(keys), bool(found[1]), bool(owners)))
