"""Runs the manual's examples. `python -m tests.manual` writes their real output, the solver list and the pictures."""

import doctest
import re
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from shutil import copytree

from tests.command import INSTANCES, PATIENCE, ROOT, environment, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PICTURES = {"gantt.svg": "ingot-soaking.yaml", "front.svg": "oven-front.yaml"}

_BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)"| varies)?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
_SOLVER_LIST = re.compile(r"(?<=<!-- solvers -->\n).*?(?=<!-- end -->)", re.DOTALL)
# In a block marked `varies`, a search finds one of several best schedules, so only these lines must agree.
_VERDICTS = re.compile(r"^(?:\$|optimal|feasible|valid|invalid|error|warning).*", re.MULTILINE)
_TIMES = re.compile(r'(under )?[\d.]+ m?s\b|"seconds": [\d.e-]+|\b\d+\.\d{6}\b')


def refreshed(page):
    """The page with the real output of each `console` block. A titled block is saved, and `pycon` is a doctest."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        copytree(INSTANCES, "instances")
        text = _BLOCK.sub(_refreshed_block, page.read_text())
    return _SOLVER_LIST.sub(lambda _: run("solvers", "--format", "markdown").stdout, text)


def without_times(text):
    return _TIMES.sub("…", text)


def _refreshed_block(block):
    language, title, body = block.groups()
    if title:
        Path(title).write_text(body)
    if language == "pycon":
        names = {}
        for script in Path().glob("*.py"):
            exec(script.read_text(), names)
        test = doctest.DocTestParser().get_doctest(body, names, "pycon", None, 0)
        assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed
    if language != "console":
        return block[0]
    commands = re.findall(r"^\$ ((?:.*\\\n)*.*)", body, re.MULTILINE)
    real = "".join(f"$ {command}\n{_output(command)}" for command in commands)
    opening = block[0].partition("\n")[0]
    compared = _VERDICTS.findall if opening.endswith("varies") else without_times
    return block[0] if compared(real) == compared(body) else f"{opening}\n{real}```"


def _output(command):
    script = f'schedsolve() {{ "{sys.executable}" -m sched_cli "$@"; }}; {command}'
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(["bash", "-c", script], text=True, env=environment(), timeout=PATIENCE, **streams)
    assert "internal fault" not in done.stdout
    return "".join(f"{line.rstrip()}\n" for line in done.stdout.splitlines() if not line.startswith("compiling "))


if __name__ == "__main__":
    for page in map(Path.resolve, map(Path, sys.argv[1:] or PAGES)):
        page.write_text(refreshed(page))
    for name, instance in () if sys.argv[1:] else PICTURES.items():
        run("solve", INSTANCES / instance, "--plot", ROOT / "docs" / "images" / name).check_returncode()
