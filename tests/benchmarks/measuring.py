"""Runs commands and measures them from outside."""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import psutil

from tests.command import COMMAND, ROOT, environment

SHARED = ROOT.parent / "shared"
SCRATCH = tempfile.TemporaryDirectory()

# A forked child starts with its parent's peak memory, so a small process does the forking.
_LAUNCHER = """
import os, sys, time
began = time.perf_counter()
_, _, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
print(time.perf_counter() - began, usage.ru_maxrss, file=open(sys.argv[1], "w"))
"""


class Run(NamedTuple):
    seconds: float  # from start to exit
    megabytes: float  # peak resident memory of the largest process
    output: Path
    messages: str

    def results(self):
        with self.output.open() as file:
            return [json.loads(line) for line in file]


def scratch(name):
    return Path(SCRATCH.name, name)


def measure(*command, **variables):
    output, usage = scratch("output"), scratch("usage")
    launch = [sys.executable, "-S", "-c", _LAUNCHER, usage, *command]
    with output.open("w") as file:
        done = subprocess.run(
            list(map(str, launch)), stdout=file, stderr=subprocess.PIPE, text=True, env=environment(**variables)
        )
    seconds, peak = usage.read_text().split()
    return Run(float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10), output, done.stderr)


def solve(path, *options, **variables):
    """Measures a run that has nothing to compile."""
    for _ in range(3):
        run = measure(*COMMAND, "solve", path, "--format", "jsonl", *options, **variables)
        if "compiling" not in run.messages:
            break
    return run


def generated(problem, jobs, *options):
    path = scratch(f"{time.monotonic_ns()}.jsonl")
    command = [*COMMAND, "generate", problem, "-n", jobs, "--seed", 1, "--output", path, *options]
    subprocess.run(list(map(str, command)), check=True, env=environment())
    return path


def header(*headings):
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells):
    print("| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |", flush=True)


def duration(seconds):
    return (
        f"{seconds * 1000:.2g} ms" if seconds < 0.0995 else f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.0f} s"
    )


def hardware():
    libraries = ", ".join(f"{name} {version(name)}" for name in ["numba", "ortools", "pyjobshop"])
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GB; "
        f"Python {platform.python_version()}, {libraries}"
    )
