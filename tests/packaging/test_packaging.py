"""The project's ways of being installed agree with each other."""

import os
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support.studies import ROOT, account, miniature, need, write_config

import isoabacus

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PROJECT = PYPROJECT["project"]


def test_the_conda_environment_follows_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert pip["pip"] == ["--constraint constraints.txt", *PROJECT["dependencies"], "."]
    assert conda[0].startswith(f"python{PROJECT['requires-python']}")


def test_every_requirement_has_a_pin_that_satisfies_it():
    pins = [Requirement(line) for line in (ROOT / "constraints.txt").read_text().splitlines()]
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for line in [*PYPROJECT["build-system"]["requires"], *PROJECT["dependencies"], *extras]:
        wanted = Requirement(line)
        pinned = [pin for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert pinned, f"{line} has no pin: run `make pins`"
        assert all(str(pin.specifier).removeprefix("==") in wanted.specifier for pin in pinned)


def test_the_version_is_the_same_everywhere():
    assert isoabacus.__version__ == PROJECT["version"]


def test_a_wheel_built_from_the_sdist_runs_a_study_outside_the_checkout(tmp_path):
    need((ROOT / ".git").exists(), "an sdist is made from a git checkout")
    tools = Path(sys.executable).parent
    environment = os.environ | {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}

    def run(*command, cwd=tmp_path):
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    # With the pinned tools. meson-python also asks for patchelf, which this wheel never needs.
    options = ("--no-isolation", "--skip-dependency-check", "--outdir", tmp_path / "dist")
    run(sys.executable, "-m", "build", *options, ROOT)
    venv, work = tmp_path / "a venv", tmp_path / "a folder"
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    [wheel], python = (tmp_path / "dist").glob("*.whl"), venv / "bin" / "python"
    run(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel
    )
    # The libraries come from this environment, after the new one's own package.
    [site] = venv.glob("lib/*/site-packages")
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    assert str(venv) in run(python, "-c", "import isoabacus; print(isoabacus.__file__)")

    command = venv / "bin" / "isoabacus"
    work.mkdir()
    run(command, "init", "bridge", "study", cwd=work)
    assert "172,800" in run(command, "check", "study/study.yaml", cwd=work)
    write_config(work / "study", miniature())
    run(command, "run", "study/study.yaml", cwd=work)
    assert account(work / "results" / "mini")["completed"]
    assert (work / "results" / "mini" / "report.html").exists()
