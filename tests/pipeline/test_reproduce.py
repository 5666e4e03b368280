"""Rerunning a published lock file."""

import shutil

import pytest
import xarray as xr
from support.studies import ROOT, isoabacus

from isoabacus import InputError, load_study, parse_study
from isoabacus.pipeline.lock.comparison import TOLERANCE, compare, largest_gap
from isoabacus.pipeline.lock.digests import dataset_digest
from isoabacus.pipeline.lock.reproduction import Kept, lay_out, read_lock
from isoabacus.pipeline.lock.writing import LOCK_NAME, dump_yaml
from isoabacus.study.reading.yaml_file import read_document

pytestmark = pytest.mark.xdist_group("finished")


@pytest.fixture
def published(finished, tmp_path):
    """The lock and its input file, alone in a folder."""
    folder = tmp_path / "paper"
    shutil.copytree(finished / "motions", folder / "motions")
    return shutil.copy(finished / "results/mini/study.lock.yaml", folder / "study.lock.yaml")


def test_a_lock_reproduces_with_other_cores_and_a_stray_file(published):
    (published.parent / "motions" / "not published.txt").write_text("1\n2\n")
    done = isoabacus("reproduce", published.name, "--cores", 1, "--no-report", cwd=published.parent)
    assert done.stdout.startswith("Identical")


def test_another_instruction_set_agrees_within_tolerance(published):
    if read_lock(published).isa == "baseline":
        pytest.skip("this machine has one instruction set")
    done = isoabacus(
        "reproduce",
        published,
        "--no-report",
        cwd=published.parent,
        env={"ISOABACUS_ISA": "baseline"},
    )
    assert done.stdout.startswith("Equal within tolerance") and "-> baseline" in done.stdout


def test_other_numbers_are_reported_with_their_place(published):
    content = read_document(published).data
    content["config"]["model"]["friction"]["mean"] = 0.025
    published.write_text(dump_yaml(content))
    done = isoabacus("reproduce", published, "--no-report", cwd=published.parent, status=1)
    assert done.stdout.startswith("Different") and "abacus.nc: design_value is" in done.stdout
    assert "isolation_period=" in done.stdout


def test_an_edited_value_is_never_called_identical(finished):
    out = finished / "results" / "mini"
    lock = read_lock(out / "study.lock.yaml")
    assert compare(lock, out).lines[0].startswith("Identical")
    lock.values["abacus.nc"]["design_value"].values[3] *= 1.02
    verdict = compare(lock, out)
    assert not verdict.agrees and "pier_period=0.2, isolation_period=3.0" in verdict.lines[1]


@pytest.mark.parametrize(
    ("name", "old", "new", "agrees"),
    [
        ("design_value", 0.5, 0.5004, True),
        ("design_value", 0.5, 0.5006, False),
        ("design_value", float("nan"), 0.5, False),
        ("design_value", 0.0, 1e-9, False),
        ("design_value_high", float("inf"), float("inf"), True),
        ("dispersion", 6e-7, 7e-7, True),
        ("dispersion", 0.3, 0.302, False),
        ("annual_rate", 1e-30, 1.005e-30, True),
        ("annual_rate", 1e-4, 1.005e-4, False),
    ],
)
def test_the_tolerance(name, old, new, agrees):
    kept = Kept(dims={"x": 1}, every=1, values=[old])
    assert (
        largest_gap(kept, xr.DataArray([new], dims="x", name=name), TOLERANCE)[0] <= TOLERANCE
    ) == agrees


def test_inputs_are_checked_before_any_work(published, tmp_path):
    motion, out = published.parent / "motions" / "a.txt", tmp_path / "out"
    motion.write_text(motion.read_text().replace("1", "2", 1))
    with pytest.raises(InputError, match=r"a\.txt: its checksum differs"):
        lay_out(read_lock(published), published, out, None)
    motion.unlink()
    with pytest.raises(InputError, match=r"a\.txt: this input of the study is missing"):
        lay_out(read_lock(published), published, out, None)
    (lock := read_lock(published)).inputs |= {"b.txt": "0", "more/c.txt": "0"}
    with pytest.raises(InputError, match=r"a\.txt: .* Also missing: b\.txt.*more/c\.txt"):
        lay_out(lock, published, out, None)
    assert not out.exists()


@pytest.mark.parametrize("folder", ["../../data", "/somewhere/else"])
def test_inputs_from_anywhere_are_copied_inside_the_new_folder(published, tmp_path, folder):
    published.write_text(published.read_text().replace("motions/", f"{folder}/"))
    config, out = lay_out(
        read_lock(published), published, tmp_path / "out", published.parent / "motions"
    )
    [pattern] = load_study(config).records[1].files
    [copy] = (config.parent / pattern).parent.iterdir()
    assert copy.resolve().is_relative_to(out.root)


def test_a_lock_is_found_in_its_results_folder_but_not_rerun_there(finished):
    out = finished / "results" / "mini"
    lock = read_lock(out / "study.lock.yaml")
    with pytest.raises(InputError, match="fresh folder"):
        lay_out(lock, out / "study.lock.yaml", out, None)
    config, _ = lay_out(lock, out / "study.lock.yaml", finished / "again", None)
    # An interrupted reproduction goes on where it is.
    assert lay_out(lock, out / "study.lock.yaml", finished / "again", None)[0] == config


def test_a_lock_that_was_cut_short_does_not_pass(finished):
    out = finished / "results" / "mini"
    lock = read_lock(out / "study.lock.yaml")
    del lock.values["abacus.nc"]
    assert not compare(lock, out).agrees


def rewritten(out, name, edit):
    """The folder's lock as it was published, after a later version has written `name` anew."""
    published, content = read_lock(out / LOCK_NAME), read_document(out / LOCK_NAME).data
    dataset = xr.load_dataset(out / name)
    edit(dataset)
    dataset.to_netcdf(out / name)
    content["digests"][name] = dataset_digest(dataset)
    content["variables"][name] = list(dataset.variables)
    (out / LOCK_NAME).write_text(dump_yaml(content))
    return published


def test_a_variable_that_is_new_since_publication_is_no_difference(finished):
    out = finished / "results" / "mini"
    published = rewritten(out, "abacus.nc", lambda data: data.update({"later": 1.0}))
    assert compare(published, out).lines[0].startswith("Identical")
    rewritten(out, "abacus.nc", lambda data: data.update({"slope": 2 * data["slope"]}))
    assert "Not bit for bit: abacus.nc" in compare(published, out).lines


@pytest.mark.parametrize("status", ["unsupported", "separation"])
def test_only_an_unsupported_fit_withdraws_its_values(finished, status):
    out = finished / "results" / "mini"
    place = {"limit_state": 1, "pier_period": 0, "isolation_period": 1}

    def fail_fit(fragility):
        fragility["median"][place] = fragility["dispersion"][place] = float("nan")
        fragility["fit_status"] = fragility["fit_status"].astype(object)
        fragility["fit_status"][place] = status

    published = rewritten(out, "fragility.nc", fail_fit)
    verdict = compare(published, out)
    assert verdict.agrees == (status == "unsupported")
    assert ("1 of fragility.nc: median" in " ".join(verdict.lines)) == verdict.agrees


def test_the_committed_lock_is_that_of_the_bridge_study():
    lock = read_lock(ROOT / "config" / "bridge.lock.yaml")
    assert parse_study(lock.config).resolved() == load_study(ROOT / "config/bridge.yaml").resolved()
