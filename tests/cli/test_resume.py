"""--resume continues one study, and never mixes two."""

import csv
import json
import shutil

import pytest

from tests.command import ROOT, lines, results, run

STORED = ROOT / "tests" / "stored"


def instance(name, length=4, problem="1||sum wC"):
    return {"name": name, "problem": problem, "jobs": [{"p": length, "w": 1}, {"p": 2, "w": 3}]}


def resume(output, instances, *options):
    return run("solve", "--output", output, "--resume", *options, stdin=lines(*instances))


def objectives(output):
    text = output.read_text()
    return [
        int(row["objective"]) for row in (csv.DictReader(text.splitlines()) if ".csv" in output.name else results(text))
    ]


@pytest.mark.parametrize("name", ["out.jsonl", "out.csv"])
@pytest.mark.parametrize(
    ("first", "options", "words"),
    [
        (instance("a", length=5), [], "other data"),
        (instance("a", length="long"), [], "now refused"),
        (instance("a"), ["--problem", "1||sum C"], "the problem is now 1||sum C"),
        (instance("a"), ["--set", "start=3"], "other data"),
        (instance("a"), ["--epsilon", "0.1"], "--epsilon"),
    ],
)
def test_another_study_is_refused_and_the_file_kept(tmp_path, name, first, options, words):
    run("solve", "--output", output := tmp_path / name, stdin=lines(instance("a")))
    before = output.read_bytes()
    done = resume(output, [first, instance("b")], *options)
    assert (done.returncode, output.read_bytes()) == (2, before)
    assert words in done.stderr


@pytest.mark.parametrize("name", ["out.jsonl", "out.csv"])
def test_another_spelling_and_other_limits_are_the_same_study(tmp_path, name):
    resume(output := tmp_path / name, [instance("a")])
    respelt = {"jobs": {"w": [1, 3], "p": ["4.0", 2]}, "problem": "1 || ΣwjCj", "name": "a", "description": "new"}
    done = resume(output, [respelt, instance("b", 5)], "--time-limit", 5, "--seed", 1)
    assert (done.returncode, objectives(output), "warning" in done.stderr) == (0, [12, 13], False)


def test_the_symbols_of_a_formula_count_as_data(tmp_path):
    first, second = ({"problem": "1|p_j=a_j+b_j t|Cmax", "jobs": [{"a": 1, "b": rate}]} for rate in (1, 2))
    assert resume(output := tmp_path / "out.jsonl", [first]).returncode == 0
    assert "other data" in resume(output, [second]).stderr


def test_an_interrupted_result_of_another_study_is_kept(tmp_path):
    resume(output := tmp_path / "out.jsonl", [instance("a")])
    output.write_text(lines(json.loads(output.read_text()) | {"warnings": ["interrupted before the search was done"]}))
    assert (resume(output, [instance("a", 5)]).returncode, objectives(output)) == (2, [12])


@pytest.mark.parametrize("format", ["jsonl", "csv"])
def test_a_file_without_fingerprints_is_continued(tmp_path, format):
    earlier = run("solve", "--format", format, stdin=lines(instance("a"))).stdout
    (output := tmp_path / f"out.{format}").write_text(earlier)
    assert resume(output, [instance("a", problem="1||Cmax")]).returncode == 2
    done = resume(output, [instance("a"), instance("b", 5)])
    assert (done.returncode, objectives(output), "no fingerprint" in done.stderr) == (0, [12, 13], True)
    assert resume(output, [instance("a"), instance("b", 5)]).returncode == 0
    if format == "csv":
        assert len({len(row) for row in csv.reader(output.read_text().splitlines())}) == 1


def test_without_a_fingerprint_the_schedule_betrays_other_data(tmp_path):
    (output := tmp_path / "out.jsonl").write_text(run("solve", "--format", "jsonl", stdin=lines(instance("a"))).stdout)
    assert "other data" in resume(output, [instance("a", 5)]).stderr


@pytest.mark.parametrize("name", ["results.jsonl", "results.csv"])
def test_stored_fingerprints_still_match(tmp_path, name):
    output = shutil.copy(STORED / "fingerprints" / name, tmp_path)
    done = run("solve", STORED / "format-1" / "instances.yaml", "--output", output, "--resume")
    assert "from the earlier run" in done.stderr
    assert "fingerprint" not in done.stderr
