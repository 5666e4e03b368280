"""Files as OpenQuake and the USGS publish them, against the values listed beside them."""

import csv

import numpy as np
import pytest

from isoabacus.hazard.curve import hazard_curve
from isoabacus.hazard.measures import parse_imt


def test_every_listed_file(hazard, test_data):
    with (test_data / "hazard.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        section = {"type": "file", "files": row["file"], "site_row": int(row["site_row"])}
        if row["values_are"] == "PoE in 1 y":
            section |= {"imt": row["imt"], "values": "probability", "years": 1}
        for point in "12":
            level = row[f"level{point}"]
            names = level.split("~")[-1], row["imt"].split()[0], row["file"].split("/")[-2]
            imt = next(filter(None, map(parse_imt, names)))
            dataset = hazard(section, imt.measure, [imt.period], base=test_data)
            rate = hazard_curve(dataset, imt.period).rate(float(level.split()[0]))
            if "years" in section:
                rate = -np.expm1(-rate)  # the list gives this file's probabilities as they stand
            assert rate == pytest.approx(float(row[f"annual_rate{point}"]), rel=1e-6), row["file"]


def test_a_folder_of_openquake_exports(hazard, test_data):
    section = {"type": "file", "files": "hazard/openquake/*.csv", "damping_correction": "eta"}
    dataset = hazard(section, "sd", [1.0, 2.5, 4.0, 7.5], damping=0.0, base=test_data)
    assert (dataset["source_im"].count("point")[:3] > 20).all()


def test_interpolation_between_periods_against_openquakes_own_spectra(hazard, test_data):
    def at_one_and_a_half(files):
        section = {"type": "file", "files": f"hazard/openquake/{files}"}
        return hazard_curve(hazard(section, periods=[1.5], base=test_data), 1.5)

    rates = np.geomspace(1.1e-4, 1e-2, 9)
    interpolated, computed = map(at_one_and_a_half, ["hazard_curve*", "hazard_uhs*"])
    assert interpolated.intensity(rates) == pytest.approx(computed.intensity(rates), rel=0.05)
