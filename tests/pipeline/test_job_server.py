"""The processes that run the jobs, driven by the rules' own command."""

import shlex
import subprocess
import sys

import psutil
import pytest
import xarray as xr
from support.studies import miniature, wait_for, write_config

from isoabacus import InputError, load_study, parse_study
from isoabacus.forks import forked_map
from isoabacus.pipeline.controller import Controller
from isoabacus.pipeline.output.folder import Folder
from isoabacus.pipeline.planning.machine import Machine
from isoabacus.pipeline.planning.pending_work import find_pending_work
from isoabacus.results import open_once, write_dataset
from isoabacus.variables import variable

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def alive(processes):
    return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


def test_a_runner_stays_for_the_next_job_unless_it_fails_or_is_killed(tmp_path):
    write_config(tmp_path, miniature())
    study, before = load_study(tmp_path / "study.yaml"), psutil.Process().children()
    pending = find_pending_work(study, Folder(tmp_path / "out"), 1, set())
    controller = Controller(pending, Machine(1), "hazard")
    controller.start()
    [server] = set(psutil.Process().children()) - set(before)

    def job(stage):
        command = [*shlex.split(controller.settings.command), stage, "1"]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path / "out")

    def same_runner_twice():
        seen = [(job("hazard").returncode, alive(server.children())) for _ in range(2)]
        return seen[0] == seen[1] and seen[0][0] == 0 and len(seen[0][1]) == 1

    try:
        wait_for(same_runner_twice, "a runner that stays")
        [first] = alive(server.children())
        first.kill()
        wait_for(lambda: not alive([first]), "the runner's end")
        assert job("records").returncode == 0 and (tmp_path / "out" / "records.nc").exists()
        [second] = alive(server.children())
        failed = job("abacus")
        assert failed.returncode == 2 and "demand.nc" in failed.stderr
        wait_for(lambda: not alive([second]), "the end of a runner whose job failed")
        assert job("hazard").returncode == 0
        last = alive(server.children())
    finally:
        controller.finish(False)
    assert len(last) == 1 and not alive([server, *last])


def test_a_result_that_was_read_ahead_is_not_taken_for_the_one_that_replaces_it(tmp_path):
    study, path = parse_study(miniature()), tmp_path / "abacus.nc"
    for value in (0.3, 0.4):
        write_dataset(xr.Dataset({"size": variable((), value, "m", "size")}), path, study)
        assert open_once(path)["size"] == value
        open_once(path).attrs["scribbled"] = 1
        open_once(path)["size"].values[...] = 0
        assert open_once(path)["size"] == value
        assert "scribbled" not in open_once(path).attrs


def test_a_fault_in_a_fork_arrives_whole():
    def work(item):
        raise InputError(f"no {item}", key=("model", item), hint="Add it.")

    with pytest.raises(InputError, match=r"^model\.a: no a\. Add it\.$"):
        list(forked_map(work, "ab", 2))


def test_forks_end_with_a_parent_that_is_killed():
    program = "import time, isoabacus.forks as f; list(f.forked_map(time.sleep, [600] * 2, 2))"
    with subprocess.Popen([sys.executable, "-c", program]) as parent:
        wait_for(lambda: len(psutil.Process(parent.pid).children()) == 2, "the forks")
        forks = psutil.Process(parent.pid).children()
        parent.kill()
    wait_for(lambda: not alive(forks), "the forks' end", 30)
