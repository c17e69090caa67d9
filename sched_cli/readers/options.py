"""What the command line adds to a file, such as `--set KEY=VALUE` for a parameter or a top-level key."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sched_cli.model.clock import CLOCK_KEYS
from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.readers.keys import instance_key, own_instance_keys, symbol_name

_SETTABLE = ("name", "machines", "speeds", "start", "capacity", "setup", "families", "precedence")


@dataclass(frozen=True)
class ReadOptions:
    problem: str | None = None
    settings: Mapping[str, str] = field(default_factory=dict)  # parameters, or top-level keys such as capacity
    columns: Mapping[str, str] = field(default_factory=dict)  # a job key's heading, or its column's number from 1
    encoding: str | None = None
    sheet: str | None = None  # of a workbook; None: the first that holds jobs
    source_format: str | None = None  # None: the file's name or content says
    output: Path | None = None  # resolved; a folder that holds it does not offer it as an input
    goal: str | None = None  # in place of a problem; α and β then come from the file or its data


def setting_path(name: str, problem: object = None) -> KeyPath:
    key = instance_key(name.strip(), problem)
    is_own = key in own_instance_keys(problem).values() or (key in CLOCK_KEYS and name not in str(problem))
    return (key,) if key in _SETTABLE or is_own else ("parameters", symbol_name(name))


def apply_options(data: dict[str, Any], options: ReadOptions, faults: list[Fault]) -> None:
    """Put --problem and --set into data that has the canonical keys."""
    if options.problem is not None:
        data["problem"] = options.problem
    for name, value in options.settings.items():
        key, *parameter = path = setting_path(name, data.get("problem"))
        if parameter:
            if isinstance(known := data.get("parameters", {}), dict):
                data["parameters"] = known | {parameter[0]: value}
            continue
        try:
            data[str(key)] = _structured(str(key), value.strip()) if isinstance(value, str) else value
        except InputError:
            faults.append(Fault(f"'{value}' is not a list such as [1, 2] or a map such as {{A: 1, B: 2}}", path))


def _structured(key: str, text: str) -> object:
    if key != "name" and text.startswith(("[", "{")):
        from sched_cli.readers.yaml_tree import load_value

        return load_value(text)
    if key == "speeds":
        return re.split(r"\s*;\s*" if ";" in text else r"\s*,\s*|\s+", text)
    if key == "setup" and re.match(r"[^\d\s].*[:=]", text):
        return _structured(key, "{" + re.sub("[:=]", ": ", text) + "}")
    return text
