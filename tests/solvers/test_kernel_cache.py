"""The cache of compiled kernels may cost time, never a result."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.command import environment

SOURCES = {
    "settings": """
from typing import NamedTuple
STEP = 1
SCALE = 10
class Pair(NamedTuple):
    low: int
    high: int
""",
    "helpers": """
import settings
from settings import STEP
from sched_cli.solvers.support.kernels import inlined
@inlined
def inner(x):
    return x + STEP
@inlined
def outer(x):
    return inner(x) * settings.SCALE
""",
    "main": """
import sys, helpers, settings
from sched_cli.solvers.support.kernels import kernel
@kernel
def total(pair):
    return helpers.outer(pair.low) + pair.high
for text in sys.argv[1:]:
    print(total.compiled(settings.Pair(low=eval(text), high=5)))
print("compiled" if total.compiled.stats.cache_misses else "loaded")
""",
}


def start(project, *arguments, **options):
    variables = environment(NUMBA_CACHE_DIR=str(project.parent / "cache"), PYTHONDONTWRITEBYTECODE="1")
    command = [sys.executable, project / "main.py", *arguments]
    return subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, text=True, **options)


def output(project, *arguments, **options):
    return start(project, *arguments, **options).communicate()[0].split()


def entries(project):
    return sorted(path for path in (project.parent / "cache").rglob("*") if path.is_file())


@pytest.fixture(scope="module")
def compiled_once(tmp_path_factory):
    project = tmp_path_factory.mktemp("first") / "project"
    project.mkdir()
    for name, source in SOURCES.items():
        (project / f"{name}.py").write_text(source)
    assert output(project, "2") == ["35", "compiled"]
    return project


@pytest.fixture
def project(compiled_once, tmp_path):
    """A copy at another path and with other modification times, whose cache holds the kernel."""
    shutil.copytree(compiled_once.parent, tmp_path, dirs_exist_ok=True, copy_function=shutil.copy)
    return tmp_path / "project"


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_an_unchanged_kernel_survives_a_move_and_changes_around_it(project):
    edit(project / "helpers.py", "import settings", "import settings\nUNUSED = 3\n")
    assert output(project, "2") == ["35", "loaded"]


@pytest.mark.parametrize(
    ("file", "old", "new", "value"),
    [
        ("settings.py", "STEP = 1", "STEP = 2", "45"),
        ("settings.py", "SCALE = 10", "SCALE = 20", "65"),
        ("settings.py", "low: int\n    high: int", "high: int\n    low: int", "35"),
        ("helpers.py", "x + STEP", "x - STEP", "15"),
        ("main.py", "+ pair.high", "- pair.high", "25"),
        ("main.py", "import sys,", "import numba; numba.__version__ += '1'; import sys,", "35"),
    ],
    ids=["constant", "attribute", "fields", "helper", "kernel", "numba"],
)
def test_a_change_to_an_ingredient_gives_a_fresh_kernel(project, file, old, new, value):
    edit(project / file, old, new)
    assert output(project, "2") == [value, "compiled"]


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[:900] + bytes(400) + data[1300:]],
    ids=["empty", "truncated", "zeroed"],
)
def test_a_damaged_file_is_replaced(project, damage):
    for path in entries(project):
        path.write_bytes(damage(path.read_bytes()))
    assert output(project, "2") == ["35", "compiled"]
    assert output(project, "2") == ["35", "loaded"]


def test_a_full_disk_costs_no_result_and_leaves_no_draft(project):
    resource, before = pytest.importorskip("resource"), entries(project)
    limited = output(project, "2.5", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert (limited, entries(project)) == (["40.0", "compiled"], before)


def test_a_folder_that_cannot_be_made_costs_no_result(project):
    shutil.rmtree(project.parent / "cache")
    (project.parent / "cache").write_text("a file is in the way")
    assert output(project, "2")[0] == "35"


def test_processes_that_compile_at_once_keep_every_signature(project):
    runs = [start(project, low) for low in ("2.5", "True", "2.5")]
    assert [run.communicate()[0].split()[0] for run in runs] == ["40.0", "25", "40.0"]
    assert output(project, "2", "2.5", "True") == ["35", "40.0", "25", "loaded"]


def test_only_files_that_have_long_been_unused_are_removed(project):
    (used,) = entries(project)
    unused, recent = (shutil.copy(used, used.with_stem(name)) for name in ("unused", "recent"))
    for path in used, unused:
        os.utime(path, (0, 0))
    assert output(project, "2", "2.5") == ["35", "40.0", "compiled"]
    assert [path.exists() for path in (used, unused, recent)] == [True, False, True]
