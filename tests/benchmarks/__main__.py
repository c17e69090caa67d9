"""Prints the benchmarks as Markdown: python -m tests.benchmarks [SECTION...]. Run it on a quiet machine."""

import sys

from tests.benchmarks import (
    command_line,
    comparison,
    cp_sat_range,
    deadlines,
    hypervolume,
    large,
    plants,
    public_sets,
    release,
    shops,
)
from tests.benchmarks.measuring import hardware

SECTIONS = {
    "command": command_line.report,
    "cp-sat-range": cp_sat_range.report,
    "fronts": large.fronts,
    "hypervolume": hypervolume.report,
    "large": large.cases,
    "peers": comparison.report,
    "plants": plants.problems,
    "public": public_sets.report,
    "release": release.report,
    "shops": shops.report,
    "workbook": plants.workbook,
    "time-limit": deadlines.report,
}
DEFAULT = ["command", "fronts", "large", "peers", "shops"]

if __name__ == "__main__":
    chosen = sys.argv[1:] or DEFAULT
    if unknown := {name.partition(":")[0] for name in chosen} - set(SECTIONS):
        sys.exit(f"there is no section {', '.join(unknown)}; the sections are {', '.join(SECTIONS)}")
    print(hardware(), flush=True)
    for name in chosen:
        section, *arguments = name.split(":")
        print(f"\n## {section}\n", flush=True)
        SECTIONS[section](*arguments)
