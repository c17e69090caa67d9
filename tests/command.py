"""Runs the real command in a process of its own."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "instances"
COMMAND = [sys.executable, "-m", "sched_cli"]
PATIENCE = 300


def environment(*paths, **variables):
    inherited = {key: value for key, value in os.environ.items() if key not in ("COLUMNS", "NO_COLOR", "FORCE_COLOR")}
    return inherited | {"PYTHONPATH": os.pathsep.join(map(str, [ROOT, *paths]))} | variables


def run(*arguments, stdin="", env=None, cwd=ROOT):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        command, input=stdin, capture_output=True, text=True, env=env or environment(), cwd=cwd, timeout=PATIENCE
    )


def start(*arguments, env=None):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen([*COMMAND, *map(str, arguments)], text=True, env=env or environment(), **pipes)


def lines(*instances):
    return "".join(json.dumps(instance) + "\n" for instance in instances)


def results(text):
    return [json.loads(line) for line in text.splitlines()]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def one_job(name, length=20):
    return {"name": name, "problem": "1||Cmax", "jobs": [{"p": length}]}
