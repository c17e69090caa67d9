"""Results as CSV: a row for each instance or point of a front, under columns that are the same for every problem."""

import csv
import io
from collections.abc import Iterable, Mapping

from sched_cli.model.numbers import Number
from sched_cli.model.result import Result, supported
from sched_cli.render.text import plain, script_number

# A front or Lex fills `objective` with its first value, and these with the next. `criteria` always has them all.
_OBJECTIVES = ("objective", "objective_2", "objective_3")
_COLUMNS = (
    *("instance", "problem", "status", *_OBJECTIVES, "bound", "criteria", "point", "count", "supported", "picked"),
    *("solver", "method", "arithmetic", "epsilon", "seconds", "message", "warnings"),
)


def csv_header(with_fingerprint: bool = False) -> str:
    """The line of headings, without its line break."""
    return ",".join(_COLUMNS) + (",fingerprint" if with_fingerprint else "")


def result_csv(result: Result, fingerprint: str | None = None) -> str:
    """The result's rows, one to a line, without a final line break."""
    common = {
        "instance": inert_text(result.instance),
        "problem": inert_text(result.problem),
        "status": result.status,
        "bound": _number(result.bound),
        "solver": inert_text(result.solver),
        "method": result.method,
        "arithmetic": result.arithmetic,
        "epsilon": _number(result.epsilon),
        "seconds": f"{result.seconds:.6f}",
        "message": inert_text(result.message),
        "warnings": inert_text(" | ".join(result.warnings)),
    }
    text = io.StringIO()
    last = {} if fingerprint is None else {"fingerprint": fingerprint}
    writer = csv.DictWriter(text, [*_COLUMNS, *last], lineterminator="\n")
    writer.writerows(common | own | last for own in _solutions(result))
    return text.getvalue().removesuffix("\n")


def _solutions(result: Result) -> Iterable[dict[str, str]]:
    if not result.front:
        yield _values(result.objective, result.criteria or {})
        return
    marks = supported(result.front)
    for number, point in enumerate(result.front, 1):
        yield _values(point.objective, point.criteria) | {
            "point": str(number),
            "count": str(result.count),
            "supported": "" if marks is None else str(marks[number - 1]).lower(),
            "picked": "" if result.picked is None else str(number == result.picked).lower(),
        }


def _values(objective: Number | list[Number] | None, criteria: Mapping[str, Number]) -> dict[str, str]:
    cells = dict(zip(_OBJECTIVES, map(_number, objective if isinstance(objective, list) else [objective])))
    return cells | {
        "criteria": inert_text("; ".join(f"{name}={script_number(value)}" for name, value in criteria.items()))
    }


def _number(value: Number | None) -> str:
    return "" if value is None else script_number(value)


def inert_text(value: str | None) -> str:
    """Text that no spreadsheet takes for a formula: an apostrophe goes before the signs that would start one."""
    text = plain(value or "")
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@＝＋－＠")) else text
