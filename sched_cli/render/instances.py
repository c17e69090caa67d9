"""Instances as YAML, JSON or JSON Lines, written so that they read back the same."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BaseModel

from sched_cli.model.instance import Instance
from sched_cli.model.limits import MAX_DIGITS
from sched_cli.model.numbers import Number, exact_text, rounded_text

INSTANCE_FORMATS = ("yaml", "json", "jsonl")
# Words that some YAML parser would take for something other than text.
_RESERVED = frozenset({"null", "true", "false", "yes", "no", "on", "off"})


def instance_text(instance: Instance, format: str) -> str:
    """The text, with a final line break. YAML begins with ---, so that texts in a row make a stream."""
    data = _fields(instance)
    jobs = [_fields(job) for job in data.pop("jobs")]
    if format == "jsonl":
        return _flow(data | {"jobs": jobs}, _json_string) + "\n"
    if format == "json":
        lines = [f"  {_json_string(key)}: {_flow(value, _json_string)}," for key, value in data.items()]
        rows = ",\n".join(f"    {_flow(job, _json_string)}" for job in jobs)
        return "\n".join(["{", *lines, '  "jobs": [', rows, "  ]", "}\n"])
    lines = [f"{_yaml_string(key)}: {_flow(value, _yaml_string)}" for key, value in data.items()]
    rows = "".join(f"\n  - {_flow(job, _yaml_string)}" for job in jobs)
    return "\n".join(["---", *lines, f"jobs:{rows or ' []'}\n"])


def _fields(model: BaseModel) -> dict[str, Any]:
    data = {key: value for key, value in model if value is not None and value not in ((), {})}
    if isinstance(model, Instance):
        del data["format"]
        if "precedence" in model.model_fields_set:
            data["precedence"] = model.precedence  # An empty list says that there is none, which prec needs.
        if not model.start:
            del data["start"]
    elif len(agents := data.get("agent", ())) == 1:
        data["agent"] = agents[0]
    return data | {key: value for key, value in (model.model_extra or {}).items() if value is not None}


def _flow(value: object, string: Callable[[str], str]) -> str:
    if isinstance(value, str):
        return string(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join([f"{string(str(key))}: {_flow(item, string)}" for key, item in value.items()]) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join([_flow(item, string) for item in value]) + "]"
    if isinstance(value, bool) or not isinstance(value, Number):
        return "null" if value is None else string(str(value))
    text = exact_text(value)
    if len(text) > MAX_DIGITS and "/" not in text:
        text = rounded_text(value, len(text.replace(".", "").strip("-0")))  # 1e1000 is within the limits as typed.
    return f'"{text}"' if "/" in text else text


def _json_string(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _yaml_string(text: str) -> str:
    if re.fullmatch(r"[^\W\d][\w.-]*", text) and text.lower() not in _RESERVED:
        return text
    if text.isprintable():
        return "'" + text.replace("'", "''") + "'"
    escaped = (f"\\{c}" if c in '"\\' else c if c.isprintable() else ascii(c)[1:-1] for c in text)
    return '"' + "".join(escaped) + '"'
