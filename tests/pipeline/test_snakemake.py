"""Snakemake's own command, options and profiles, and a lab's workflow that depends on ours."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from support.studies import (
    MINIATURE_RUNS,
    ROOT,
    account,
    assert_same_runs,
    isoabacus,
    levels,
    miniature,
    need,
    parts,
    snapshot,
    write_config,
)

from isoabacus import InputError, load_study
from isoabacus.pipeline.planning import machine
from isoabacus.pipeline.planning.dependencies import jobs_before
from isoabacus.pipeline.snakemake.profiles import find_profiles
from isoabacus.pipeline.snakemake.run_workflow import Request
from isoabacus.pipeline.stage_graph import JobName

pytestmark = pytest.mark.xdist_group("finished")


def snakemake(*arguments, cwd, status=0, snakefile=ROOT / "Snakefile"):
    study = ["--configfile", "study.yaml"] if snakefile == ROOT / "Snakefile" else []
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", *map(str, arguments), "-s", snakefile, *study],
        cwd=cwd,
        env=os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def test_snakemake_alone_makes_a_file_that_is_asked_for(tmp_path, fresh):
    write_config(tmp_path, miniature(name="pier {n}"))
    out = tmp_path / "results" / "pier {n}"
    assert "simulate" in snakemake("--dry-run", cwd=tmp_path).stdout
    assert not (tmp_path / "results").exists()
    snakemake("abacus.nc", "--cores", 2, cwd=tmp_path)
    assert account(out)["runs_computed"] == MINIATURE_RUNS
    assert (out / "abacus.nc").exists() and not (out / "step_check.nc").exists()
    assert_same_runs(out, fresh(miniature()))

    # Nothing is left for Snakemake to do here, and yet the file must name the new config.
    write_config(tmp_path, miniature(name="pier {n}", description="edited"))
    os.utime(out / "demand.nc", (2e9, 2e9))
    snakemake(out.relative_to(tmp_path) / "abacus.nc", "--cores", 1, "--no-hooks", cwd=tmp_path)
    assert account(out)["stages"] == []
    assert json.loads(xr.load_dataset(out / "abacus.nc").attrs["config"])["description"] == "edited"

    write_config(tmp_path, miniature(name="pier {n}", hazard__soil="C"))
    assert "rule hazard" in snakemake("--dry-run", cwd=tmp_path).stdout
    snakemake("abacus", "--cores", 1, "--jobs", 4, cwd=tmp_path)
    assert account(out)["stages"] == ["hazard", "reliability", "abacus"]


def test_the_rules_read_what_the_keys_depend_on(finished):
    said = snakemake("--dag", "mermaid-js", cwd=finished).stdout
    names = {
        node: JobName(rule, level)
        for node, rule, level in re.findall(r"(id\d+)\[(\w+)(?: - level: ([\d.]+))?", said)
    }
    edges = {(names[a], names[b]) for a, b in re.findall(r"(id\d+) --> (id\d+)", said)}
    assert (JobName("simulate"), JobName("gather", "0.2")) in edges

    def named(job):  # Snakemake's graph shows a wildcard only where it first appears
        return job._replace(level="") if job.stage == "tally" else job

    study = load_study(finished / "study.yaml")
    keys = json.loads((finished / "results/mini/work/study.json").read_text())["keys"]
    jobs = list(map(JobName.parse, keys))
    expected = {(named(a), named(b)) for b in jobs for a in jobs_before(b, jobs, study)}
    ours = {(named(a), named(b)) for a, b in edges if a.stage != "simulate" and b.stage != "all"}
    assert ours == expected


def test_looking_changes_nothing(finished, edited):
    out = finished / "results" / "mini"
    write_config(finished, edited(design__target=0.001))
    before = snapshot(out)
    assert any("metadata" in path.parts for path in before)
    planned = isoabacus("run", "study.yaml", "--", "--dry-run", cwd=finished).stdout
    assert "rule abacus" in planned and "rule demand" not in planned
    snakemake("--report", cwd=finished)
    assert "gather" in (finished / "report.html").read_text()
    assert "by content" in snakemake("--touch", "--cores", 1, cwd=finished, status=2).stderr
    assert snapshot(out) == before


def test_forcing_the_simulation_computes_the_runs_again(finished):
    out = finished / "results" / "mini"
    before, stored = levels(out), parts(out)
    isoabacus("run", "study.yaml", "--until=gather", "--", "--forcerun", "simulate", cwd=finished)
    counts = account(out)
    assert (counts["runs_computed"], counts["stages"]) == (240, ["simulate", "gather"])
    assert not set(stored) & set(parts(out)) and not (out / "demand.nc").exists()
    assert_same_runs(out, before)


def test_deleting_all_output_keeps_the_store_and_the_users_files(finished):
    out = finished / "results" / "mini"
    (out / "figures" / "my sketch.png").write_text("mine")
    snakemake("--delete-all-output", cwd=finished)
    assert {path.name for path in out.iterdir()} == {".snakemake", "store", "work", "figures"}
    assert len(list((out / "figures").iterdir())) == 1 and parts(out)


def test_a_result_that_the_study_lacks_is_refused(finished):
    said = isoabacus("run", "study.yaml", "--", "spectra.nc", cwd=finished, status=2).stderr
    assert "no stage or result 'spectra.nc'" in said and "abacus.nc" in said


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("--touch", "checked by content"),
        ("--directory elsewhere", "--out"),
        ("--immediate-submit", "controller.sbatch"),
        ("--all-temp", "would delete"),
        ("--archive study.tar.gz", "Publish study.lock.yaml"),
        ("--generate-unit-tests", "isoabacus reproduce"),
        ("--shared-fs-usage none", "share a filesystem"),
        ("--config name=other", "no effect"),
        ("--no-such-option", "unrecognized arguments"),
    ],
)
def test_options_that_cannot_work_are_refused_with_the_reason(words, reason):
    with pytest.raises(InputError, match=reason):
        Request(extra=words.split()).machine(None, 0)


@pytest.mark.parametrize(
    ("words", "cores", "on_cluster"),
    [
        ("--cores 6 --jobs 3", 6, False),
        ("--jobs 3", 3, False),
        ("--executor slurm --cores 4 --jobs 4 --dry-run", 2, True),
        ("--executor slurm --jobs 4 --local-cores 5 --dry-run", 5, True),
    ],
)
def test_the_executor_says_where_jobs_run(words, cores, on_cluster, monkeypatch):
    monkeypatch.setattr(machine, "usable_cores", lambda: 64)
    monkeypatch.delenv("SLURM_JOB_ID", raising=False)
    assert Request(extra=words.split()).machine(None, 0) == machine.Machine(cores, on_cluster)


def test_the_users_own_profiles_are_found(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.chdir(tmp_path)
    for name, text in {
        "slurm": "jobs: 7\ndefault-resources: {slurm_account: lab}\n",
        "laptop": "cores: 3\n",
    }.items():
        (tmp_path / "config" / "snakemake" / name).mkdir(parents=True)
        (tmp_path / "config" / "snakemake" / name / "config.yaml").write_text(text)
    (tmp_path / "slurm").mkdir()
    local = tmp_path / "slurm" / "config.yaml"
    local.write_text((ROOT / "slurm" / "config.yaml").read_text())

    def options():
        arguments = Request(find_profiles("slurm"), ["--dry-run"]).parsed[0]
        assert (arguments.executor, arguments.retries) == ("slurm", 2)
        return arguments.jobs, arguments.default_resources["slurm_account"].raw

    assert options() == (7, "lab")
    local.write_text(local.read_text().replace("jobs: 500", "jobs: 40"))
    assert options() == (40, "lab")
    assert Request(find_profiles("laptop")).machine(None, 0) == machine.Machine(3)
    with pytest.raises(InputError, match="no Snakemake profile"):
        find_profiles("cluster")


def test_a_queue_that_passes_no_environment_on(tmp_path, fresh):
    """As PBS does. The job is one of MPI, which must not ask for srun, and HOME is unusable."""
    pytest.importorskip("mpi4py")
    listed = subprocess.run(
        [sys.executable, "-c", "import snakemake_executor_plugin_cluster_generic"]
    )
    need(listed.returncode == 0, "the cluster-generic plugin is not installed")
    write_config(tmp_path, miniature())
    kept = f"PYTHONPATH='{os.environ.get('PYTHONPATH', '')}' HOME=/dev/null/home PATH=/usr/bin:/bin"
    submit = tmp_path / "submit"
    submit.write_text(f'#!/bin/sh\nenv -i {kept} sh "$1" >>"$0.log" 2>&1 &\necho $!\n')
    submit.chmod(0o755)
    (tmp_path / "queue").mkdir()
    (tmp_path / "queue" / "config.yaml").write_text(
        f"executor: cluster-generic\ncluster-generic-submit-cmd: {submit}\njobs: 2\n"
        "seconds-between-status-checks: 1\n"
    )
    environment = {"HOME": "/dev/null/home", "XDG_CACHE_HOME": "", "ISOABACUS_ISA": "baseline"}
    run = ("run", "study.yaml", "--out", "out", "--until", "gather", "--mpi", 2)
    isoabacus(*run, "--profile", "queue", cwd=tmp_path, env=environment)
    counts = account(tmp_path / "out")
    assert (counts["runs_computed"], counts["isa"]) == (MINIATURE_RUNS, "baseline")
    assert "rule simulate_mpi" in (tmp_path / "submit.log").read_text()


def test_a_labs_own_snakefile(tmp_path):
    page = (ROOT / "docs/how-to/own-workflow.md").read_text()
    (tmp_path / "Snakefile").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    write_config(tmp_path / "studies", miniature()).rename(tmp_path / "studies" / "north.yaml")
    snakemake("--cores", 2, cwd=tmp_path, snakefile="Snakefile")
    table = pd.read_csv(tmp_path / "design_values.csv")
    abacus = xr.load_dataset(tmp_path / "results" / "north" / "abacus.nc")
    assert set(table["site"]) == {"north"}
    assert table["design_value"].tolist() == pytest.approx(abacus["design_value"].values.ravel())

    (tmp_path / "Snakefile").write_text(f'include: "{ROOT / "Snakefile"}"\n')
    said = snakemake("--cores", 1, cwd=tmp_path, snakefile="Snakefile", status=2).stderr
    assert "own-workflow.md" in said
