import csv

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from isoabacus.report import spreadsheet
from isoabacus.report.spreadsheet import cell, write_csv


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_each_row_holds_the_values_at_its_own_coordinates(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "_ROWS_AT_ONCE", 4)
    table = xr.Dataset(
        {
            "value": (("period", "record"), [[1.0, np.nan, -3.0], [np.inf, 5e-9, 1 / 3]]),
            "turned": (("record", "period"), [[1, 2], [3, 4], [5, 6]]),
            "ok": ("period", [True, False]),
        },
        coords={"period": [1.0000001, 1.0000002], "record": ["a", "b", "c"]},
    )
    assert write_csv(table, tmp_path / "t.csv").read_text().splitlines() == [
        "period,record,value,turned,ok",
        "1.0000001,a,1,1,true",
        "1.0000001,b,,3,true",
        "1.0000001,c,-3,5,true",
        "1.0000002,a,inf,2,false",
        "1.0000002,b,5e-09,4,false",
        "1.0000002,c,0.333333,6,false",
    ]


def test_a_table_with_no_dimension_has_one_row_and_its_label(tmp_path):
    path = write_csv(xr.Dataset({"rate": 0.5}), tmp_path / "t.csv", "synthetic records, other")
    assert rows_of(path) == [{"rate": "0.5", "data_label": "synthetic records, other"}]


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@SUM(A1)", "  =1", "\tx", "\r=1", "＝1"])
def test_text_that_a_spreadsheet_would_run_gets_an_apostrophe(name, tmp_path):
    table = xr.Dataset({name: ("record", [-1.5])}, coords={"record": [name]})
    assert rows_of(write_csv(table, tmp_path / "t.csv")) == [
        {"record": f"'{name}", f"'{name}": "-1.5"}
    ]


@given(st.text(st.sampled_from('a=-@;,"\n\r\t é橋'), min_size=1))
def test_any_name_stays_in_its_cell_and_starts_no_formula(name):
    ((first, text, last),) = csv.reader([f"1,{cell(name)},2"])
    assert (first, text.replace("'", ""), last) == ("1", name, "2")
    assert not any(part.lstrip().startswith(tuple("=-@")) for part in text.split(";"))
