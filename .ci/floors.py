"""Prints constraints for pip that pin each library in pyproject.toml to the lowest version that it allows."""

import re
import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in chain(project["dependencies"], *project["optional-dependencies"].values()):
    if not requirement.startswith(project["name"]):
        name, floor = re.match(r"([\w-]+).*?>=([^,]+)", requirement).groups()
        print(f"{name}=={floor}")
