import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from sched_cli.cli.main import schedsolve
from sched_cli.readers import ReadOptions, read
from tests.command import INSTANCES

AWKWARD = ["007", "NO", "[bold]", "=1+1", "$x$", "</svg>", "\x1b[31mred", "a: b #c", "it's", "two\nlines", "鋼"]


def convert(*arguments, stdin=None):
    return CliRunner().invoke(schedsolve, ["convert", *map(str, arguments)], input=stdin)


def instances_in(path):
    return [dict(document.instance()) for document in read([str(path)], ReadOptions())]


@pytest.mark.parametrize("format", ["yaml", "json", "jsonl"])
def test_nothing_is_lost(files, format):
    jobs = [{"id": name, "p": "1/3", "note": name} for name in AWKWARD]
    Path("a.json").write_text(json.dumps({"problem": "1|prec|Cmax", "precedence": [], "jobs": jobs}))
    assert convert(INSTANCES, "a.json", "--output", f"all.{format}").exit_code == 0
    assert instances_in(f"all.{format}") == instances_in(INSTANCES) + instances_in("a.json")
    text = Path(f"all.{format}").read_text(encoding="utf-8")
    assert "\x1b" not in text
    assert "precedence" in text.rpartition("1|prec|Cmax")[2]


def test_a_benchmark_piped_into_solve():
    converted = convert("--from", "orlib-wt", "--set", "jobs=2", stdin="3 2 1 5 1 2")
    solved = CliRunner().invoke(schedsolve, ["solve", "--format", "json"], input=converted.stdout)
    assert json.loads(solved.stdout)["objective"] == 4


def test_a_table_with_a_comma_in_a_heading():
    done = convert("--problem", "1||Lmax", "--columns", "p=Zeit, h,d=Bis", "--to", "json", stdin="Zeit, h;Bis\n2,5;3\n")
    assert json.loads(done.stdout) == {"problem": "1||Lmax", "jobs": [{"p": 2.5, "d": 3}]}
    assert "p from 'Zeit, h'" in done.stderr


def test_output_is_whole_or_not_at_all_and_never_an_input(files):
    Path("old.yaml").write_text("kept")
    Path("jobs.csv").write_text("p\n1\n")
    assert convert(INSTANCES, "missing.yaml", "--output", "old.yaml").exit_code == 2
    for source in ("jobs.csv", "."):
        assert "is an input" in convert(source, "--problem", "1||Cmax", "--output", "jobs.csv").stderr
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"old.yaml": "kept", "jobs.csv": "p\n1\n"}


def test_escape_codes_in_a_heading_do_not_reach_the_terminal():
    done = convert("--problem", "1||Cmax", stdin="p,\x1b[2Jx\n\x1b[1m,1\n")
    assert done.exit_code == 2
    assert "\x1b" not in done.output
    assert "\\x1b[2J" in done.stderr
