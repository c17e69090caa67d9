"""Formulas, read by recursive descent."""

import re
from collections.abc import Collection

from sched_cli.model.errors import InputError
from sched_cli.model.formula import (
    EARLIER_WORK,
    SCHEDULE_SYMBOLS,
    TOTAL_WORK,
    Formula,
    Operation,
    Operator,
    is_number,
    symbols,
)
from sched_cli.model.numbers import divide, to_number
from sched_cli.notation.span import EVERY_AGENT, Span
from sched_cli.notation.spelling import GREEK, accent_of

MAX_OPERATIONS = 100

# Raised to such a letter, a job's value looks like one with an agent's mark.
AGENT_LIKE = r"[A-OQRT-Z]"

_NUMBER = r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_LETTER = rf"(?i:{GREEK})|[A-Za-z]"
_JOB_INDEX = r"_\{[ijkIJ](?:,? ?r)?\}|_[jJ]|_[ikI](?![a-z]{2})|[jJ]"
_SUBSCRIPT = r"_(?:\{([\w .-]+)\}|([0-9]+|[A-Za-z]{3,}|[A-Za-z]))"
# S and P as papers write them: sum_{k=1}^{r-1} p_{[k]} and sum_{k=1}^n p_k. [k] is the job in position k, and k the
# job with that number. The plain spelling has round brackets for square ones.
_BY_POSITION = r" ?p(?:_\{\((?P=index)\)\}|_?\((?P=index)\))"
_BY_NUMBER = r" ?p(?:_\{(?P=index)\}|_?(?P=index))"
_WORK_SUMS = (
    (EARLIER_WORK, rf"sum_\{{(?P<index>[a-z])(?:=1\}}\^[{{(]r-1[}})]|<r\}}){_BY_POSITION}"),
    (TOTAL_WORK, rf"sum_\{{(?P<index>[a-z])=1\}}\^(?:n|\{{n\}})(?:{_BY_POSITION}|{_BY_NUMBER})"),
    (TOTAL_WORK, rf"sum_\{{?(?P<index>[a-z])\}}?{_BY_NUMBER}"),
    (TOTAL_WORK, r"sum ?p_?(\{)?(?P<index>[hijkl])(?(1)\})"),
)
_SUMS_OFFERED = (
    r"A formula has two sums: S, or \sum_{k=1}^{r-1} p_{[k]}, over the jobs in earlier positions, and P, or"
    r" \sum_{k=1}^n p_k, over all jobs."
)
# Agnetis et al. (2014), (6.20).
_RESOURCE_LAWS = [Operation("-", "p_j", Operation("*", *pair)) for pair in (("v_j", "u_j"), ("u_j", "v_j"))]
_LONGEST_PRODUCT = 3  # of letters with nothing between them; a longer run is a word


def read_formula(span: Span, agent: str | None = None) -> Formula:
    """The agent's mark is dropped from a job's value, and becomes a subscript on a parameter: Q^B is Q_B."""
    reader = _Reader(span, {EVERY_AGENT, agent or EVERY_AGENT})
    formula = reader.sum()
    if reader.position < len(span.text):
        raise reader.error("the formula cannot go on like this; it has + - * / ^, brackets, max(…) and min(…).")
    if _spends_resource(formula, bool(reader.accents.get("p_j"))):
        raise span.error(
            "u_j is an amount of resource to be decided, and the only decision that a time can hold is the compression"
            " x_j. For p_j - v_j u_j write p_j=p_j-x_j, with x_j = v_j u_j: p_min is the time at the largest u_j, and c"
            " the cost of a unit of resource over v_j. If u_j is given data, call it something else, such as y_j."
        )
    return formula


def _spends_resource(formula: Formula, has_barred_p: bool) -> bool:
    """Whether u_j is marked as a decision: by the very law p_j - v_j u_j, or by shortening a p with a bar."""
    if not isinstance(formula, Operation):
        return False
    operator, left, right = formula
    if operator in ("-", "/") and "p_j" in symbols(left) and "u_j" in symbols(right):
        return has_barred_p or formula in _RESOURCE_LAWS
    return _spends_resource(left, has_barred_p) or _spends_resource(right, has_barred_p)


class _Reader:
    """A method for each rule of the grammar: a sum of products of powers of atoms."""

    def __init__(self, span: Span, marks: Collection[str]) -> None:
        self.span = span
        self.text = span.text
        self.marks = "|".join(map(re.escape, sorted(marks, reverse=True)))
        self.position = 0
        self.operations = 0
        self.accents: dict[str, str] = {}  # by symbol
        self.sum_index: str | None = None  # that of a sum which stands earlier in the current product

    def error(self, message: str) -> InputError:
        return self.span.cut(self.position).error(message)

    def peek(self, pattern: str) -> re.Match[str] | None:
        return re.compile(pattern).match(self.text, self.position)

    def take(self, pattern: str) -> re.Match[str] | None:
        if found := self.peek(pattern):
            self.position = found.end()
        return found

    def join(self, operator: Operator, left: Formula, right: Formula) -> Formula:
        """One operation. A fraction such as 31/3 and a negative number are numbers, not operations."""
        if is_number(right):
            if operator == "/" and right == 0:
                raise self.span.error("this divides by zero.")
            if operator == "/" and is_number(left):
                return divide(left, right)
            if operator == "-" and left == 0:
                return -right
        self.operations += 1
        if self.operations > MAX_OPERATIONS:
            raise self.error(f"the formula is longer than the limit of {MAX_OPERATIONS} operations.")
        return Operation(operator, left, right)

    def sum(self) -> Formula:
        formula = 0 if self.peek("-") else self.product()
        while sign := self.take("[-+]"):
            formula = self.join("+" if sign[0] == "+" else "-", formula, self.product())
        return formula

    def product(self) -> Formula:
        outer_index = self.sum_index
        formula, divided = self.power(), False
        while sign := self.take(r"[*/]| ?(?=[\w(.])"):
            if not sign[0].strip():
                if divided and not is_number(formula):
                    raise self.error("this factor could stand above or below the line; add brackets or '*'.")
                if self.peek("[0-9.]"):
                    raise self.error("a number follows a factor; write '*' before it, or '_' for a subscript.")
            divided = sign[0] == "/"
            formula = self.join("/" if divided else "*", formula, self.power())
        self.sum_index = outer_index
        return formula

    def power(self) -> Formula:
        base = self.atom()
        if not self.take(r"\^|\*\*"):
            return base
        exponent = self.join("-", 0, self.atom()) if self.take("-") else self.atom()
        return self.join("^", base, exponent)

    def atom(self) -> Formula:
        if number := self.peek(_NUMBER):
            try:
                value = to_number(number[0])
            except ValueError as fault:
                raise self.error(f"{fault}.") from None
            self.position = number.end()
            return value
        if bracket := self.take(r"(?i:(max|min))?[({]"):
            formula = self.sum()
            while bracket[1] and self.take("[,;]"):
                formula = self.join("max" if bracket[1].lower() == "max" else "min", formula, self.sum())
            if not self.take("[)}]"):
                raise self.error("expected a closing bracket here.")
            return formula
        return self.work_sum() if self.peek("sum(?![a-oq-z])") else self.symbol()

    def work_sum(self) -> str:
        for symbol, pattern in _WORK_SUMS:
            if found := self.take(pattern):
                if self.peek(r"\^|\*\*"):
                    raise self.error(
                        f"this belongs to each term of the sum. {_SUMS_OFFERED} For a power write {symbol}^a."
                    )
                self.sum_index = found["index"]
                return symbol
        if self.peek(r"sum_\{(?P<index>[a-z])=1\}\^[{(]r-1[})]" + _BY_NUMBER):
            cause = "this adds up the first r-1 jobs by number, so the times would depend on how the jobs are listed."
        else:
            cause = "this sum has other limits or other terms than the notation knows."
        raise self.error(f"{cause} {_SUMS_OFFERED}")

    def symbol(self) -> str:
        """Refuses a symbol that would lose its meaning with its index or its accent, since both are dropped."""
        start = self.position
        symbol = self.scripted_name()
        written = self.span.cut(start, self.position)
        if self.sum_index and self.sum_index in re.sub("[A-Za-z]{3,}", "", written.text):
            raise written.error(
                f"this has the index of the sum before it, and so is part of its terms. {_SUMS_OFFERED}"
            )
        accent = accent_of(written)
        if self.accents.setdefault(symbol, accent) != accent or (accent and symbol in SCHEDULE_SYMBOLS):
            raise written.error(f"an accent does not tell this from {symbol}; give it a letter of its own.")
        return symbol

    def scripted_name(self) -> str:
        name = self.name()
        name += self.primes()
        mark = self.mark() if name not in SCHEDULE_SYMBOLS or self.peek(r"\^[^_(]{1,20}_") else None
        if self.take(_JOB_INDEX):
            name += self.primes()
            if not self.mark() and self.peek(rf"\^\{{?{AGENT_LIKE}"):
                raise self.error("is this an agent or a power? Put the agent on the left too (p_j^A=…), or write ^(A).")
            return f"{name}_j"
        if subscript := self.take(_SUBSCRIPT):
            return f"{name}{self.primes()}_{subscript[1] or subscript[2]}"
        return name if mark in (None, EVERY_AGENT) else f"{name}_{mark}"

    def name(self) -> str:
        if self.peek(r"(?i:sum|max|min|exp|log|ln|sqrt)(?![a-z])"):
            raise self.error("a formula has max(…), min(…), powers and the sums S and P, but no other function.")
        word = self.take(r"[A-Za-z][A-Za-z0-9]+(?='*_(?:[jif]|\{[jif]\}))")
        if not word:
            run = self.peek(r"(?:(?!max\(|min\()[A-Za-z])+")
            if run and len(re.findall(_LETTER, run[0].replace("j", ""))) > _LONGEST_PRODUCT:
                raise self.error(
                    f"'{run[0]}' is not a symbol. A parameter is one letter or a Greek name, and a job's value ends"
                    " in _j; put spaces between the factors of a product."
                )
            word = self.take(rf"(?![ij](?!ota))(?:{_LETTER})")
        if not word:
            raise self.error("expected a number, a symbol such as b_j or t, or a bracket here.")
        return word[0].lower() if len(word[0]) > 1 and re.fullmatch(GREEK.upper(), word[0]) else word[0]

    def primes(self) -> str:
        return primes[0] if (primes := self.take("'+")) else ""

    def mark(self) -> str | None:
        """The owner's mark, if one comes next. It is no mark where a number or a Greek exponent begins like it."""
        braced = self.take(rf"\^\{{({self.marks})\}}")
        mark = braced or self.take(rf"\^(?=({self.marks})(?![0-9.]))(?:(?!{GREEK})|(?=\1\b))\1")
        return mark[1] if mark else None
