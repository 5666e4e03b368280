"""The choice of instruction set, and the digest of a model's numerics."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.case import Call, grid
from isoabacus import constants
from isoabacus.errors import InputError
from isoabacus.models import dispatch, friction, kernel, pier
from isoabacus.models.dispatch import active_isa, available_isas, load_kernel
from isoabacus.models.fps_bridge import MODEL

SOURCES = Path(__file__).parents[2] / "cython_ext"


def test_the_fastest_is_chosen_unless_one_is_forced(monkeypatch):
    monkeypatch.delenv("ISOABACUS_ISA", raising=False)
    assert available_isas()[0] == "baseline"
    assert active_isa() == available_isas()[-1]
    monkeypatch.setenv("ISOABACUS_ISA", "Baseline ")
    assert active_isa() == "baseline"


def test_detection_agrees_with_the_operating_system():
    if not Path("/proc/cpuinfo").exists():
        pytest.skip("only Linux lists the processor's flags")
    flags = set(Path("/proc/cpuinfo").read_text().split())
    assert ("avx2" in available_isas()) == ({"avx2", "fma"} <= flags)
    assert ("avx512" in available_isas()) == ({"avx512f", "avx512dq", "avx512vl"} <= flags)


def test_each_build_has_its_own_width(isa):
    assert load_kernel("fps_bridge").lanes == {"baseline": 4, "avx2": 8, "avx512": 16}[isa]


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    monkeypatch.setenv("ISOABACUS_ISA", "avx-512")
    with pytest.raises(InputError, match=r"ISOABACUS_ISA.*Did you mean 'avx512'"):
        active_isa()


def test_one_that_the_machine_lacks_is_refused(monkeypatch):
    monkeypatch.setattr(dispatch, "available_isas", lambda: ("baseline", "avx2"))
    monkeypatch.setenv("ISOABACUS_ISA", "avx512")
    with pytest.raises(InputError, match=r"cannot run.*baseline, avx2"):
        active_isa()


def test_instruction_sets_agree_and_share_a_digest(isa, far_field, monkeypatch):
    values = grid(
        pier_period=[0.05, 0.2], isolation_period=[1, 4], mass_ratio=[0.1], friction=[0.015, 0.045]
    )
    call = Call(far_field["KOBE/NIS000"], np.outer([0.5, 1, 3], np.ones(8)), values)
    found, digest = call.simulate(MODEL).demands, load_kernel("fps_bridge").digest
    monkeypatch.setenv("ISOABACUS_ISA", "baseline")
    assert found == pytest.approx(call.simulate(MODEL).demands, rel=1e-4)
    assert digest == load_kernel("fps_bridge").digest


@pytest.mark.parametrize(
    ("edited", "matters"),
    [
        ("fps_bridge.pyx", True),
        ("friction.pxd", True),
        ("vector.h", True),
        ("driver.pxi", True),
        ("tilted_building.pyx", False),
    ],
)
def test_a_kernels_digest_follows_its_own_sources(tmp_path, edited, matters):
    folder = shutil.copytree(SOURCES, tmp_path / "a copy")

    def assembled():
        command = [sys.executable, "assemble.py", "fps_bridge.pyx", "module", "depfile"]
        subprocess.run(command, cwd=folder, check=True)
        return (folder / "module").read_text()

    before = assembled()
    with (folder / edited).open("a") as source:
        source.write("\n")
    assert (assembled() != before) == matters


@pytest.mark.parametrize("module", [constants, friction, kernel, pier])
def test_numerics_cover_the_python_that_sets_a_kernel_up(module):
    assert Path(module.__file__).read_text("utf-8") in kernel._python_sources("fps_bridge")
