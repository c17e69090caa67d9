import json
from typing import Any

import click

from sched_cli.model.clock import SECONDS_IN
from sched_cli.model.features import CONSTRAINTS
from sched_cli.model.instance import Instance

_TABLE = {"type": "string", "description": "The path of a table, in this file's folder or below it."}
# No value is barred, since a file without dates may use these keys for anything.
_CLOCK = {
    "origin": {"description": "The date and time of time 0, or now.", "examples": ["2026-03-02 06:00"]},
    "unit": {"description": "The unit of every bare time.", "examples": list(SECONDS_IN)},
    "date_order": {"description": "How to read 03/04/2026.", "examples": ["dmy", "mdy"]},
}


@click.command(short_help="Print the JSON Schema of an instance file.")
def schema() -> None:
    """Print the JSON Schema of an instance file, for editors to complete and check it.

    \b
    Example:
      schedsolve schema > instance.schema.json

    \b
    Then begin a YAML file with this line:
      # yaml-language-server: $schema=instance.schema.json
    """
    click.echo(json.dumps(_schema(), indent=2))


def _schema() -> dict[str, Any]:
    """The model's schema, with the constraints' keys and the two other layouts of `jobs` that the readers take."""
    schema = Instance.model_json_schema()
    job, keys = {"$ref": "#/$defs/Job"}, schema["$defs"]["Job"]["properties"]
    for constraint in CONSTRAINTS:
        for properties, own in (keys, constraint.job_keys), (schema["properties"], constraint.instance_keys):
            for key in (key for key in own if key.schema):
                description = f"{key.meaning[:1].upper()}{key.meaning[1:]}, for {constraint.token}."
                properties.setdefault(key.name, {**(key.schema or {}), "description": description})
    columns = {key: {"type": "array", "items": item, "description": item["description"]} for key, item in keys.items()}
    schema["properties"]["jobs"] = {
        "description": "The jobs: a list, a map by id, or a map of columns.",
        "anyOf": [
            {"type": "array", "items": job, "minItems": 1},
            {"type": "object", "additionalProperties": job},
            {"type": "object", "properties": columns, "additionalProperties": {"type": "array"}},
        ],
    }
    schema["properties"] |= _CLOCK | {"operations": _TABLE}
    for name in "jobs", "setup_times", "unavailable", "shifts":
        schema["properties"][name]["anyOf"] = [*schema["properties"][name]["anyOf"], _TABLE]
    # --problem can stand in for the key.
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "required": ["jobs"]}
