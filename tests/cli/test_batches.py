import csv
import os
import pty
import signal
import subprocess

import psutil
import pytest

from tests.command import COMMAND, INSTANCES, lines, one_job, results, run, start, wait_until

JOBS = pytest.mark.parametrize("jobs", [1, 2])


def names(text):
    return [result["instance"] for result in results(text)]


@JOBS
def test_results_keep_the_order_of_the_input_and_a_bad_line_costs_one(jobs):
    stream = lines(*(one_job(f"i{k}", k) for k in range(300))) + "{broken\n" + lines(one_job("last"))
    done = run("solve", "--format", "jsonl", "--jobs", jobs, stdin=stream)
    assert [result["objective"] for result in results(done.stdout)] == [*range(300), None, 20]
    assert done.returncode == 2
    assert "line 301" in done.stderr
    assert "301 optimal, 1 error" in done.stderr


@JOBS
def test_each_result_comes_before_the_next_instance_is_sent(jobs):
    with start("solve", "--format", "jsonl", "--jobs", jobs) as process:
        for name in "abc":
            process.stdin.write(lines(one_job(name)))
            process.stdin.flush()
            assert names(process.stdout.readline()) == [name]
        assert process.communicate()[0] == ""
    assert process.returncode == 0


@JOBS
def test_a_closed_pipe_ends_it_quietly(tmp_path, jobs):
    (path := tmp_path / "many.jsonl").write_text(lines(*[one_job("a")] * 5000))
    with start("solve", path, "--format", "jsonl", "--jobs", jobs) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == ""
    assert process.returncode == 0


def test_a_worker_that_dies_costs_one_instance(with_plugin):
    order = ["a", "dies", "b", "dies", "dies", "c"]
    done = run("solve", "--format", "jsonl", "--jobs", 2, stdin=lines(*map(one_job, order)), env=with_plugin)
    assert [(result["instance"], result["status"] == "error") for result in results(done.stdout)] == [
        (name, name == "dies") for name in order
    ]
    assert done.returncode == 4


@JOBS
def test_ctrl_c_prints_the_best_so_far(with_plugin, gate, jobs):
    with start("solve", "--format", "jsonl", "--jobs", jobs, env=with_plugin) as process:
        process.stdin.write(lines(gate.instance))
        process.stdin.flush()
        gate.waiting_process()
        process.send_signal(signal.SIGINT)
        (result,) = results(process.stdout.read())
        assert "Traceback" not in process.stderr.read()
    assert (result["status"], result["objective"], result["bound"], process.returncode) == ("feasible", 20, 1, 130)


@pytest.mark.parametrize(("jobs", "how"), [(1, signal.SIGKILL), (2, signal.SIGKILL), (1, signal.SIGINT)])
def test_resume_neither_loses_nor_repeats_a_result(with_plugin, gate, tmp_path, jobs, how):
    (source := tmp_path / "in.jsonl").write_text(lines(one_job("a"), one_job("b"), gate.instance, one_job("c")))
    command = ["solve", source, "--output", output := tmp_path / "out.jsonl", "--resume", "--jobs", jobs]
    with start(*command, env=with_plugin) as process:
        worker = psutil.Process(gate.waiting_process())
        wait_until(lambda: output.exists() and output.read_text().count("\n") == 2)
        before = output.read_text()
        process.send_signal(how)
    wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    gate.open()
    assert run(*command, env=with_plugin).returncode == 0
    assert output.read_text().startswith(before)
    assert [(result["instance"], result["status"]) for result in results(output.read_text())] == [
        (name, "optimal") for name in ["a", "b", "waits", "c"]
    ]


def test_resume_redoes_a_front_that_was_cut_off_in_a_csv_file(tmp_path):
    files = [INSTANCES / f"{name}.yaml" for name in ["repair-bench", "oven-front", "shared-press"]]
    command = ["solve", *files, "--output", output := tmp_path / "out.csv", "--resume"]

    def rows():
        return [row | {"seconds": ""} for row in csv.DictReader(output.read_text().splitlines())]

    run(*command)
    whole, text = rows(), output.read_bytes()
    for end in (10, len(text) // 2, len(text) - 1, len(text)):
        output.write_bytes(text[:end])
        assert run(*command).returncode == 0
        assert rows() == whole


@pytest.mark.parametrize(
    "content", ["notes of mine", "notes\n", '{"instance": "other", "status": "optimal", "warnings": []}\n']
)
def test_resume_leaves_a_file_of_something_else_alone(tmp_path, content):
    (output := tmp_path / "out.jsonl").write_text(content)
    done = run("solve", "--output", output, "--resume", stdin=lines(one_job("a")))
    assert (done.returncode, output.read_text()) == (2, content)


def test_a_terminal_shows_the_progress_with_incumbent_and_bound(with_plugin, gate, tmp_path):
    (source := tmp_path / "in.jsonl").write_text(lines(one_job("a"), gate.instance))
    ours, theirs = pty.openpty()
    command = [*COMMAND, "solve", source, "--format", "jsonl"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env=with_plugin | {"TERM": "xterm"}
    ) as process:
        os.close(theirs)
        shown = b""
        while b"1 of 2, best 20, bound 1" not in shown:
            shown += os.read(ours, 1000)
        gate.open()
        assert names(process.stdout.read()) == ["a", "waits"]
    os.close(ours)
