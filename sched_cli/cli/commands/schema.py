import json
from typing import Any

import click

from sched_cli.model.features import CONSTRAINTS
from sched_cli.model.instance import Instance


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
    # --problem can stand in for the key.
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "required": ["jobs"]}
