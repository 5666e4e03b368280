import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy.special import ndtr

from isoabacus.report.chart import Band, Line, Rule
from isoabacus.report.figures import charts, draw_figures
from isoabacus.report.layout import draw
from isoabacus.results import Results

SYSTEM = {"pier_period": 0.2, "isolation_period": 2}


def chart_named(results, name):
    return next(chart for chart in charts(results) if chart.name == name)


def marks_of(chart, title, legend):
    """What a reader finds in the panel with a title, in the colour of a legend entry."""
    (panel,) = (p for row in chart.panels for p in row if set(p.title.split("; ")) == set(title))
    (colour,) = (entry.mark.colour for entry in chart.legend if entry.label == legend)
    return [mark for mark in panel.marks if isinstance(mark, Rule) or mark.colour == colour]


def only(marks, kind, **look):
    (found,) = (
        mark
        for mark in marks
        if isinstance(mark, kind) and all(getattr(mark, k) == v for k, v in look.items())
    )
    return found


def test_the_abacus_shows_each_system_under_its_own_labels(bridge):
    marks = marks_of(chart_named(bridge, "abacus_bearing_pier"), ["pier period 0.2 s"], "2 s")
    abacus = bridge.abacus.sel(demand="bearing_pier", **SYSTEM)
    point, line = only(marks, Line, marker="D"), only(marks, Line, dash="-")
    assert (point.x[0], point.y[0]) == (abacus.design_value, 0.0015)
    assert only(marks, Rule).value == 0.0015
    points = only(marks, Line, marker="o")
    assert points.x.tolist() == [0.1, 0.2, 0.3, 0.4]
    fit = np.polyfit(points.x, np.log(points.y), 1)
    assert np.log(line.y) == pytest.approx(np.polyval(fit, line.x))
    assert np.polyval(fit, point.x[0]) == pytest.approx(np.log(0.0015))
    band = only(marks, Band)
    assert band.high[band.x == 0.0015] == pytest.approx(abacus.design_value_high.item())


def test_ida_and_fragility_show_the_stored_values(bridge):
    demand = bridge.demand.sel(demand="bearing_pier", **SYSTEM)
    marks = marks_of(chart_named(bridge, "ida_bearing_pier"), ["pier period 0.2 s"], "2 s")
    assert np.array_equal(only(marks, Line).y, demand.p50)
    assert np.array_equal(only(marks, Band).high, demand.p84)
    title = ["pier period 0.2 s", "isolation period 2 s"]
    marks = marks_of(chart_named(bridge, "fragility_bearing_pier"), title, "0.2 m")
    fit = bridge.fragility.sel(limit_state="bearing_pier > 0.2", **SYSTEM)
    curve = only(marks, Line, dash="-")
    expected = ndtr(np.log(curve.x / fit["median"].item()) / fit.dispersion.item())
    assert curve.y == pytest.approx(expected)
    assert np.array_equal(only(marks, Line, marker="o").y, fit.probability)


def test_a_missing_value_is_explained_on_its_panel(building):
    assert (building.abacus.design_status == "collapse_governs").any()
    for name in ("abacus_bearing_total", "design_bearing_total"):
        notes = [panel.note for row in chart_named(building, name).panels for panel in row]
        assert any("collapse governs" in note for note in notes)


def test_non_finite_runs_are_marked_on_the_panel_of_their_system_alone(bridge):
    demand = bridge.demand.copy(deep=True)
    demand.non_finite.loc[{**SYSTEM, "im": 0.3}] = 1
    (row,) = chart_named(replace(bridge, demand=demand), "ida_bearing_pier").panels
    assert [panel.note for panel in row] == ["", "Non-finite runs are left out."]


def test_the_ratio_of_the_reference_system_is_one(building):
    marks = marks_of(chart_named(building, "ratio_ductility"), [""], "0.03")
    assert only(marks, Line).y.tolist() == [1, 1]


def test_every_figure_is_listed_and_carries_the_data_label(bridge, bridge_folder):
    listed = json.loads((bridge_folder / "figures" / "captions.json").read_text())["figures"]
    images = sorted(bridge_folder.glob("figures/*.png"))
    assert sorted(entry["file"] for entry in listed) == [image.name for image in images]
    assert {image.stem.split("_")[0] for image in images} == {
        *("abacus", "design", "reliability", "demand", "fragility"),
        *("ida", "dispersion", "hazard", "records"),
    }
    for image in images:
        assert Image.open(image).text["Title"].endswith("(synthetic records)")
        assert image.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    sheet = draw(chart_named(bridge, "hazard"), "synthetic records")
    assert "Synthetic records" in [text.text for text in sheet.texts]


def test_two_cores_draw_the_same_bytes_as_one(bridge, bridge_folder, tmp_path):
    inputs = Results(bridge.study, records=bridge.records, hazard=bridge.hazard)
    alone, shared = (draw_figures(inputs, tmp_path / str(cores), cores) for cores in (1, 2))
    assert sorted(shared) == sorted((tmp_path / "2").iterdir())
    assert [path.read_bytes() for path in shared] == [path.read_bytes() for path in alone]
