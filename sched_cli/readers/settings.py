"""`--set KEY=VALUE`: a parameter, or a top-level key such as capacity."""

import re
from collections.abc import Mapping
from typing import Any

from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.readers.keys import instance_key, symbol_name

_SETTABLE = ("name", "machines", "speeds", "start", "capacity", "setup", "families", "precedence")


def setting_path(name: str) -> KeyPath:
    key = instance_key(name.strip())
    return (key,) if key in _SETTABLE else ("parameters", symbol_name(name))


def apply_settings(data: dict[str, Any], settings: Mapping[str, object], faults: list[Fault]) -> None:
    for name, value in settings.items():
        key, *parameter = path = setting_path(name)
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
