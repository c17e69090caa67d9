"""Files with random slips raise only the package's own errors."""

import random
from contextlib import suppress

import pytest

import sched_cli
from tests.readers.benchmark_samples import PLANT_FILES

INSTANCE = {"problem": "P2|s-batch|sum T", "jobs": [{"id": "a", "p": 2.5, "d": 1}, {"id": "b", "p": 1, "d": 4}]}
PIECES = [*"\n\n\t ,,;;|\"'#:-[]{}()01.e/²", "Total", "job", "p", "1e999", "null", "\\ud800", "\udcff", "```\n", "M2:"]
SAMPLES = {
    "csv": "Plan\nJob,agent,p,d,w,predecessors\na,A,2.5,4,1,\nb,B,1,2,3,a\nc,A,1,2,3,a\nTotal,,4.5,,,\n",
    "tsv": "Job\ta\tb\nagent\tA\tB\np\t2,5\t1\nd\t4\t2\npredecessors\t\ta\n",
    "jsplib": "# instance x\n2 2\n0 5 1 6\n1 7 0 8\n",
    "taillard": "2 2 1 1\nTimes\n5 6\n7 8\nMachines\n1 2\n2 1\n",
    "orlib-wt": "26 24 1 10 40 30\n",
    **PLANT_FILES,
}
SHOPS = {
    "operations": "Job,Machine,Time\na,saw,2\n,weld,3\nb,saw,1\nb,weld,4\n",
    "pairs": "Job,Machine 1,Time 1,Machine 2,Time 2\na,0,2,1,3\nb,0,1,1,4\n",
    "stages": "Job,Route,saw,weld\na,saw>weld,2,3\nb,saw>weld,1,4\n",
}
ANSWERS = {
    "table": "job,machine,start,end,batch\na,1,0,2.5,1\nb,M2,0,1,2\n",
    "starts": "job,machine,start,batch\na,1,0,1\nb,1,2.5,1\n",
    "sequence": "M1: (a) | [b]\n",
    "lists": '[[["a"]], [["b"]]]',
    "result": '{"format": 1, "instance": "x", "status": "optimal", "objective": 1.5, "criteria": {"sum T": 1.5},\n'
    '"exact": {"sum T": "3/2"}, "schedule": [{"job": "a", "machine": 1, "start": 0, "end": 2.5, "batch": 1},\n'
    '{"job": "b", "machine": 2, "start": 0, "end": 1, "batch": 2}], "bound": 1}',
    "front": '{"instance": "x", "status": "optimal",'
    ' "count": 1, "front": [{"objective": [1], "sequence": ["a", "b"]}]}',
}


def damaged(text, rounds=150):
    rng = random.Random(text)
    for _ in range(rounds):
        changed = text
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(changed) + 1)
            changed = changed[:at] + rng.choice(["", *PIECES]) + changed[at + rng.choice([0, 0, 1, 2, 6]) :]
        yield changed.encode(errors="surrogateescape")


@pytest.mark.parametrize("format", SAMPLES)
def test_tables_and_benchmarks(files, format):
    problem, read = "1|prec|Lmax^A + sum C^B" if format.endswith("sv") else None, 0
    settings = {"h": "0.4"} if format == "orlib-sch" else {}
    for content in damaged(SAMPLES[format]):
        for document in files.documents("data", content, source_format=format, problem=problem, settings=settings):
            with suppress(sched_cli.InputError):
                read += bool(document.instance().jobs)
    assert 0 < read < 150


@pytest.mark.parametrize("problem", ["J||Cmax", "F||Cmax", "R||Cmax"])
@pytest.mark.parametrize("kind", SHOPS)
def test_shops(files, kind, problem):
    read = 0
    for content in damaged(SHOPS[kind], 60):
        with suppress(sched_cli.InputError):
            read += bool(files.task("t.csv", content, problem=problem))
    assert 0 < read < 60


@pytest.mark.parametrize("kind", ANSWERS)
def test_answers(tmp_path, kind):
    path, judged = tmp_path / "answer", 0
    for content in damaged(ANSWERS[kind]):
        path.write_bytes(content)
        with suppress(sched_cli.InputError):
            judged += bool(sched_cli.check(INSTANCE, path).status)
    assert 0 < judged < 150
