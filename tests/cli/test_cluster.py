import json
import os
import signal
import subprocess
import sys

from distributed import LocalCluster

from tests.command import environment, lines, one_job, results, run, start, wait_until


def test_a_cluster_outlives_a_worker_that_is_killed(with_plugin, gate, tmp_path, monkeypatch):
    instances = [*(one_job(f"i{k}", k) for k in range(10)), gate.instance, one_job("last", 7)]
    (source := tmp_path / "in.jsonl").write_text(lines(*instances))
    monkeypatch.syspath_prepend(with_plugin["PYTHONPATH"].split(os.pathsep)[-1])
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(**settings) as cluster,
        start("solve", source, "--format", "jsonl", "--cluster", cluster.scheduler_address) as process,
    ):
        os.kill(victim := gate.waiting_process(), signal.SIGKILL)
        wait_until(lambda: gate.waiting_process() != victim)
        gate.open()
        assert [result["objective"] for result in results(process.communicate()[0])] == [*range(10), 20, 7]
    assert process.returncode == 0


def test_a_local_cluster_reports_an_instance_that_kills_every_worker(with_plugin):
    env = with_plugin | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
    done = run("solve", "--format", "jsonl", "--cluster", "local", "-j", 1, stdin=lines(one_job("dies")), env=env)
    assert ([result["status"] for result in results(done.stdout)], done.returncode) == (["error"], 4)
    assert "Traceback" not in done.stderr


def test_a_lost_scheduler_gives_one_message(tmp_path):
    card = tmp_path / "scheduler.json"
    serve = ["--host", "127.0.0.1", "--port", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", *serve, "--scheduler-file", card]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as scheduler:
        try:
            wait_until(lambda: card.exists() and card.read_text().endswith("}"))
            env = environment(DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT="1s")
            process = start("solve", "--cluster", json.loads(card.read_text())["address"], env=env)
            print(lines(one_job("a"), one_job("b")), file=process.stdin, flush=True)
            assert "no worker yet" in process.stderr.readline()
        finally:
            scheduler.kill()
    _, messages = process.communicate(lines(one_job("c")))
    assert (process.returncode, messages.count("\n")) == (2, 1), messages
    assert messages.startswith("error: the cluster failed")


def test_without_dask_it_says_how_to_install_it(tmp_path):
    (tmp_path / "distributed.py").write_text("raise ImportError")
    done = run("solve", "--cluster", "local", stdin=lines(one_job("a")), env=environment(tmp_path))
    assert done.returncode == 2
    assert "schedsolve[cluster]" in done.stderr
