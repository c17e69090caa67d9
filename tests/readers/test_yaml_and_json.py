import pickle
from fractions import Fraction
from pathlib import Path

import pytest

from sched_cli import InputError, load
from sched_cli.readers import ReadOptions, decoding, read, shaping

HEAD = "problem: 1||Lmax\njobs:\n"
CLEAN = [("größe", Fraction(5, 2), 1000), ("b", 10, 8)]
JSON = '{"problem": "1||Lmax",\n "jobs": [{"id": "größe", "p": 2.5, "d": 1e3},\n {"id": "b", "p": 10, "d": 8}]}'

ORDINARY = {
    "exponent-and-leading-zero": HEAD + "- {id: größe, p: 25e-1, d: 1E3}\n- {id: b, p: 010, d: 08}",
    "fraction-and-grouping": HEAD + "- {id: größe, p: 5/2, d: 1_000}\n- {id: b, p: '10', d: +8.0}",
    "decimal-comma-in-a-block": HEAD + "- id: größe\n  p: 2,5\n  d: 1 000\n- {id: b, p: 10, d: 8}",
    "long-names": "Problem: 1||Lmax\nJobs:\n- {Name: größe, Processing Time: 2.5, due_date: 1000}\n"
    "- {ID: b, p_j: 10, Due: 8}",
    "no-space-after-colon": HEAD + "- {id: größe, p:2.5, d:1000}\n- {id: b, p: 10, d: 8}",
    "empty-value": HEAD + "- {id: größe, r: , p: 2.5, d: 1000, w: ~}\n- {id: b, p: 10, d: 8}",
    "map-by-id": HEAD + "  größe: {p: 2.5, d: 1000}\n  b: {p: 10, d: 8}",
    "columns": HEAD + "  id: [größe, b]\n  p: [2.5, 10]\n  d: [1000, 8]",
    "merged-defaults": HEAD + "- &usual {id: größe, p: 2.5, d: 1000}\n- {<<: *usual, id: b, p: 10, d: 8}",
    "no-break-spaces": HEAD + "-\xa0{id: größe, p:\xa02.5, d: 1000}\n- {id: b, p: 10, d: 8}",
    "json": JSON,
    "json-in-utf-16": JSON.encode("utf-16"),
    "json-in-windows-1252": JSON.encode("cp1252"),
    "json-with-comment-and-trailing-comma": JSON.replace("8}]", "8},] // the last\n"),
    "json-in-a-fence": f"```json\n{JSON}\n```\n",
}

DOUBTFUL = {
    "repeated-key": (HEAD + "- p: 1\n  d: 2\n  p: 3", "line 5", "twice"),
    "repeated-key-in-json": (JSON.replace('"d": 8', '"p": 8'), "line 3", "twice"),
    "key-under-two-names": (HEAD + "- {p: 1, d: 2, due: 3}", "line 3", "second time"),
    "parameter-under-two-names": ("parameters: {α: 1, alpha: 2}\n" + HEAD + "- {p: 1, d: 2}", "line 1", "twice"),
    "decimal-comma-between-braces": (HEAD + "- {p: 2,5, d: 1}", "line 3", "write 2.5"),
    "decimal-comma-in-a-list": (HEAD + "  p: [2,5, 1]\n  d: [1, 2, 3]", "line 3", "write 2.5"),
    "list-without-brackets": (HEAD + "- {id: größe, agent: A, B, p: 2, d: 1}", "line 3", "[A, B]"),
    "thousands-or-decimals": (HEAD + "- p: 1,200\n  d: 1", "line 3", "1.200 or 1200"),
    "unquoted-colon": ("problem: 1||sum C^A : Lmax^B\njobs: []", "line 1", "single quotes"),
    "unquoted-hash": ("problem: 1|| #(Cmax, sum C)\njobs: [{p: 1}]", "line 1", "single quotes"),
    "latex-in-double-quotes": ('problem: "1||\\sum C_j"\njobs: []', "line 1", "single quotes"),
    "latex-in-json": ('{"problem": "1||\\sum C_j", "jobs": []}', "line 1", "backslash twice"),
    "tab": (HEAD + "\t- {p: 1}", "line 3", "spaces"),
    "clock-time": (HEAD + "- p: 1:30\n  d: 2", "line 3", "--set unit="),
    "not-a-number": (HEAD + "- {id: kiln, p: .inf, d: yes}", "job kiln, p", "job kiln, d"),
    "misspelt-key": (HEAD + "- {p: 1, dew: 2}", "line 3", "'dew' meant as 'd'"),
    "tag": (HEAD + "- !!python/object/apply:os.getcwd []", "line 3", "tag"),
    "unequal-columns": (HEAD + "  p: [1, 2]\n  d: [1]", "line 2", "differ in length"),
    "cut-short": (JSON[:-3], "line 3", "ends too early"),
    "empty": ("# nothing yet\n", "i.yaml", "empty"),
    "later-format": ("format: 2\ntasks: 7", "line 1", "upgrade"),
    "deep-json": ('{"jobs": ' + "[" * 5000, "nested", "limit"),
    "deep-json-that-python-decodes": ('{"jobs": ' + "[" * 100, "nested", "limit"),
    "deep-json-that-is-closed": ('{"jobs": ' + "[" * 5000 + "]" * 5000 + "}", "nested", "limit"),
    "deep-yaml": ("jobs: " + "[" * 50 + "]" * 50, "line 1", "limit of 32"),
    "exponent": (HEAD + "- {p: 1e99999999, d: 1}", "line 3", "limit"),
    "digits": (JSON.replace("10,", "9" * 5000 + ","), "line 3", "limit of 1,000 digits"),
    "machines": ("problem: P||Cmax\nmachines: 1e9\njobs: [{p: 1}]", "line 2", "limit"),
    "aliases": (
        "a0: &a0 [1]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(20)),
        "aliases",
        "limit",
    ),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_an_ordinary_file_reads_as_the_clean_one(files, kind):
    assert files.jobs("i.yaml", ORDINARY[kind]) == CLEAN


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_a_doubtful_file_is_refused_with_place_and_cure(files, kind):
    content, *words = DOUBTFUL[kind]
    message = files.error("i.yaml", content)
    assert all(word in message for word in words), message


def test_ids_stay_as_typed(files):
    ids = ["007", "1.10", "NO", "null", "1e3", "2024-01-02", "0x1F"]
    assert files.task("i.yaml", HEAD + "".join(f"- {{id: {name}, p: 1, d: 1}}\n" for name in ids)).ids == ids
    assert files.task("i.json", JSON.replace('"b"', "1.10")).ids == ["größe", "1.10"]


def test_all_faults_come_at_once(files):
    lines = files.error("i.yaml", "start: soon\n" + HEAD + "- {p: -1, d: 2}\n- {p: 1, p: 2, d: x}").splitlines()
    assert sorted(line.split(":")[0] for line in lines) == [f"i.yaml, line {number}" for number in (1, 4, 5, 5)]


def test_a_fault_of_every_job_is_cut_short(files):
    assert files.error("i.yaml", HEAD + "- {p: x, d: 1}\n" * 100).endswith("80 more faults in p follow")


@pytest.mark.parametrize(
    "stream",
    [
        "---\n".join([HEAD + "- {p: 1}\n", HEAD + "- {p: 2\n", HEAD + "- {p: 3}\n"]),
        "".join(f'{{"problem": "1||Cmax", "jobs": [{{"p": {p}\n' for p in ("1}]}", "2", "3}]}")),
        "[" + ",\n".join(f'{{"problem": "1||Cmax", "jobs": [{{"p": {p}}}]}}' for p in (1, -2, 3)) + "]",
    ],
    ids=["yaml", "json-lines", "json-list"],
)
def test_one_bad_instance_spares_the_others(files, stream):
    first, second, third = pickle.loads(pickle.dumps(files.documents("stream", stream)))
    assert (first.instance().jobs[0].p, third.instance().jobs[0].p) == (1, 3)
    with pytest.raises(InputError, match="line"):
        second.instance()


def test_options_override_the_file_and_take_the_blame(files):
    task = files.task("i.json", JSON, problem="Q||Cmax", settings={"speeds": "1,2.5", "start": "1/3"})
    assert (task.speeds, task.start) == ([1, Fraction(5, 2)], Fraction(1, 3))
    assert files.error("i.json", JSON, settings={"start": "x"}).startswith("i.json, --set start: ")


def test_size_and_job_limits(files, monkeypatch):
    monkeypatch.setattr(shaping, "MAX_JOBS", 1)
    assert "more jobs than the limit" in files.error("i.json", JSON)
    monkeypatch.setattr(decoding, "MAX_INSTANCE_BYTES", 20)
    assert "larger than the limit" in files.error("i.json", JSON)
    assert "larger than the limit" in files.error("t.csv", "p\n" + "1\n" * 20, problem="1||Cmax")


def test_a_folder_gives_its_tables_only_with_a_problem(files):
    for name, text in {"b.json": JSON, "a.csv": "p,d\n1,2", ".hidden.json": JSON, "notes.txt": "hello"}.items():
        Path(name).write_text(text, encoding="utf-8")
    for problem, names in (None, ["b.json"]), ("1||Lmax", ["a.csv", "b.json"]):
        assert [Path(document.source).name for document in read(["."], ReadOptions(problem))] == names


def test_a_missing_file_offers_its_neighbour(files):
    Path("press.yaml").touch()
    with pytest.raises(InputError, match=r"Did you mean 'press\.yaml'"):
        next(read(["pres.yaml"], ReadOptions())).instance()


def test_a_problem_string_in_place_of_a_file():
    with pytest.raises(InputError, match="no such file; give a problem string with --problem"):
        load("1||sum C")


def test_an_empty_name_is_no_name(files):
    assert files.task("i.json", '{"name": "", ' + JSON[1:]).instance.name is None
