"""`isoabacus records`."""

import json

import pytest
from records import samples
from records.samples import motion, peer, table

from isoabacus.cli.records import command
from isoabacus.errors import InputError

AWKWARD = "[bold]$x^{$ :smile: *"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.141").write_text(samples.asa([motion(seed) for seed in range(3)], 0.01))
    (tmp_path / "bare.txt").write_text(table(motion()))
    (tmp_path / f"{AWKWARD}.AT2").write_text(peer(motion(), 0.01))


def test_json_has_every_channel_and_warnings_go_elsewhere(capsys):
    command(["a.141"], as_json=True)
    out, err = capsys.readouterr()
    found = json.loads(out)
    assert [entry["channel"] for entry in found] == ["N00E", "+V", "N90W"]
    assert {"name": "a.141/+V", "samples": 400, "dt": 0.01, "pga": 2.5}.items() <= found[1].items()
    assert err.startswith("Warning: Unprocessed")


def test_names_stay_text_in_the_table_and_the_figure(capsys, tmp_path):
    command([f"{AWKWARD}.AT2"], plot=tmp_path / "sheet.svg")
    assert AWKWARD in capsys.readouterr().out
    assert AWKWARD in (tmp_path / "sheet.svg").read_text()


def test_a_name_cannot_drive_the_terminal(capsys, tmp_path):
    (tmp_path / "x\x1b[2J.AT2").write_text(peer(motion(), 0.01))
    command(["x*"])
    assert "\x1b" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, r"Give '--unit' .* and '--dt'"),
        ({"unit": "cm/s"}, "Did you mean 'cm/s2'"),
        ({"unit": "g", "dt": float("nan")}, "--dt: nan is outside"),
        ({"unit": "g", "dt": 0.01, "columns": "time,x"}, "'--columns' names 2"),
    ],
)
def test_faults_name_the_option(options, cause):
    with pytest.raises(InputError, match=cause):
        command(["bare.txt"], **options)


@pytest.mark.parametrize(("name", "cause"), [("a.141", "must end in"), ("no/a.png", "cannot be")])
def test_a_figure_that_cannot_be_written(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        command(["a.141"], plot=tmp_path / name)
