"""`isoabacus.plot`: each function draws the stored values, under labels that say what they are."""

import inspect
import re
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from report.studies import artist
from scipy.special import ndtr

import isoabacus
from isoabacus import InputError, plot
from isoabacus.models.base import History, Series

SYSTEM = {"pier_period": 0.2, "isolation_period": 2}
NAME = "Pier period 0.2 s, isolation period 2 s"


@pytest.fixture
def ax():
    return Figure().add_subplot()


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_plot_makes_an_axes_if_given_none_and_leaves_the_style_alone(bridge):
    pyplot.switch_backend("agg")
    before = dict(matplotlib.rcParams)
    with matplotlib.rc_context({"lines.linewidth": 4}):
        ax = isoabacus.plot.ida(bridge, demand="bearing_pier", isolation_period=2)
    pyplot.close(ax.figure)
    assert dict(matplotlib.rcParams) == before
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Sd (m)", "Pier bearing displacement (m)")
    assert ax.get_title() == "isolation period 2 s"
    assert legend_of(ax)[:2] == ["Pier period 0.15 s", "Pier period 0.2 s"]
    assert artist(ax, "Pier period 0.2 s").get_linewidth() == 4
    cautions = " ".join(ax.get_legend().get_title().get_text().split())
    assert "synthetic records" in cautions and "1.5 times the travel" in cautions


@pytest.mark.parametrize("name", plot.__all__)
def test_every_plot_has_types_and_an_example(name):
    function = getattr(plot, name)
    if inspect.isfunction(function):
        assert f">>> plot.{name}(" in function.__doc__
        assert function.__annotations__.keys() == {
            *inspect.signature(function).parameters,
            "return",
        }


def test_ida_shows_the_percentiles_and_each_record(bridge, ax):
    assert plot.ida(bridge, "bearing_pier", records=True, ax=ax, **SYSTEM) is ax
    stored = bridge.demand.sel(demand="bearing_pier", **SYSTEM)
    assert np.array_equal(artist(ax, NAME).get_ydata(), stored.p50)
    outline = artist(ax, f"_{NAME}: 16th to 84th percentile").get_paths()[0].vertices[:8, 1]
    assert outline.tolist() == [*stored.p16.values, *stored.p84.values[::-1]]
    records = [line.get_ydata() for line in ax.lines if line.get_label().endswith(": Each record")]
    assert len(records) == 7
    assert np.exp(np.log(records).mean(axis=0)) == pytest.approx(stored.geometric_mean.values)
    assert ax.get_xlim()[0] == ax.get_ylim()[0] == 0


def test_what_is_not_chosen_is_named_and_two_plots_can_share_an_axes(bridge, ax):
    plot.ida(bridge, "bearing_pier", isolation_period=[4], ax=ax)
    assert ax.get_title() == "pier period 0.15 s"
    plot.ida(bridge, "bearing_pier", ax=ax, **SYSTEM)
    assert ax.get_title() == ""
    assert legend_of(ax) == ["Isolation period 4 s", NAME, "16th to 84th percentile", "Median"]
    assert artist(ax, NAME).get_color() != artist(ax, "Isolation period 4 s").get_color()


def test_fragility_shows_the_fit_and_its_points(bridge, ax):
    plot.fragility(bridge, "bearing_pier", ax=ax, **SYSTEM)
    fit = bridge.fragility.sel(limit_state="bearing_pier > 0.2", **SYSTEM)
    x, y = artist(ax, "0.2 m").get_data()
    assert y == pytest.approx(ndtr(np.log(x / fit["median"].item()) / fit.dispersion.item()))
    assert np.array_equal(artist(ax, "_0.2 m: At the levels").get_ydata(), fit.probability)


def test_a_limit_states_name_is_neither_mathematics_nor_hidden(bridge, ax):
    plot.fragility(bridge, "pier_drift", ax=ax)
    ax.legend()
    ax.figure.draw_without_rendering()
    assert legend_of(ax)[0].strip() == "_low" and r"\$x^\$" in legend_of(ax)[1]


def test_the_abacus_shows_the_line_through_the_limit_states_to_the_design_value(bridge, ax):
    plot.abacus(bridge, "bearing_pier", ax=ax, **SYSTEM)
    stored = bridge.abacus.sel(demand="bearing_pier", **SYSTEM)
    point = artist(ax, f"_{NAME}: Design value").get_xydata()
    assert point.tolist() == [[stored.design_value, 0.0015]]
    x, y = artist(ax, f"_{NAME}: Limit states").get_data()
    assert x.tolist() == [0.1, 0.2, 0.3, 0.4]
    fit, line = np.polyfit(x, np.log(y), 1), artist(ax, NAME).get_data()
    assert np.log(line[1]) == pytest.approx(np.polyval(fit, line[0]))
    assert np.polyval(fit, point[0, 0]) == pytest.approx(np.log(0.0015))
    band = artist(ax, f"_{NAME}: 90% interval").get_paths()[0].vertices
    low, high = band[band[:, 1] == 0.0015, 0]
    assert low == stored.design_value_low and high > ax.get_xlim()[1]
    assert stored.design_value_high == np.inf


def test_design_curves_cross_out_a_bearing_that_cannot_exist(bridge, ax):
    plot.design(bridge, "bearing_pier", pier_period=0.2, ax=ax)
    stored = bridge.abacus.sel(demand="bearing_pier", pier_period=0.2)
    assert np.array_equal(artist(ax, "Pier period 0.2 s").get_ydata(), stored.design_value)
    assert stored.displacement_over_radius[0] > 1 and artist(ax, "_Do not use").get_xdata()[0] == 1


def test_risk_plots_show_the_stored_rates(bridge, ax):
    stored = bridge.reliability.sel(demand="bearing_pier", **SYSTEM)
    plot.reliability(bridge, "bearing_pier", ax=ax, **SYSTEM)
    assert np.array_equal(artist(ax, NAME).get_ydata(), stored.probability[:4])
    ax.clear()
    x, y = artist(plot.demand_hazard(bridge, "bearing_pier", ax=ax, **SYSTEM), NAME).get_data()
    assert x.size > 5 and y == pytest.approx(
        np.interp(x, stored.demand_value, stored.demand_hazard)
    )


def test_the_hazard_is_that_of_the_period_asked_for(bridge, ax):
    points = artist(plot.hazard(bridge, period=4, ax=ax), "_The source's points").get_xdata()
    assert np.array_equal(points, bridge.hazard.source_im.sel(period=4))


def test_the_ratio_of_the_reference_system_is_one(building, ax):
    plot.spectra(building, "ductility", rate=0.002, ratio=True, ax=ax)
    assert artist(ax, "Post yield ratio 0.03").get_ydata().tolist() == [1, 1]


def test_effective_fragility_is_in_the_effective_intensity(effective, ax):
    plot.fragility(effective, isolation_period=4, ax=ax)
    fit = effective.fragility.sel(limit_state="bearing_pier > 0.2", isolation_period=4)
    x, y = artist(ax, "0.2 m").get_data()
    assert y == pytest.approx(ndtr(np.log(x / fit["median"].item()) / fit.dispersion.item()))
    points = artist(ax, "_0.2 m: Each record").get_xdata()
    assert points.tolist() == sorted(fit.effective_capacity.values)
    assert ax.get_xlabel() == "Effective intensity (g)"


def test_the_periods_that_drive_a_demand_and_the_spectra_behind_it(effective, ax):
    stored = effective.abacus.sel(demand="bearing_pier", isolation_period=4)
    weights = artist(plot.effective_weights(effective, ax=ax), "Isolation period 4 s").get_data()
    assert np.array_equal(weights, [stored.spectral_period, stored.effective_weights])
    ax = plot.effective_spectra(effective, isolation_period=4, ax=Figure().add_subplot())
    site = artist(ax, "_The site, at the target rate").get_ydata()
    assert np.array_equal(site, stored.effective_spectrum_site)
    records = [line.get_ydata() for line in ax.lines if line.get_label().startswith("_Each")]
    assert np.array_equal(records, stored.effective_spectrum_records)


def test_what_cannot_be_drawn_is_explained(bridge, building, ax):
    assert "collapse governs" in " ".join(
        artist(plot.abacus(building, ax=ax, isolation_period=3), "_note").get_text().split()
    )
    demand = bridge.demand.copy(deep=True)
    demand.non_finite.loc[{**SYSTEM, "im": 0.3}] = 1
    for period, notes in ((0.15, []), (0.2, ["Non-finite runs are left out."])):
        ax.clear()
        plot.ida(replace(bridge, demand=demand), pier_period=period, ax=ax)
        assert [text.get_text() for text in ax.texts] == notes


@pytest.mark.parametrize(
    ("name", "asked", "message"),
    [
        (
            "ida",
            {"demand": "bearing_peir"},
            "no demand 'bearing_peir'. Did you mean 'bearing_pier'",
        ),
        ("ida", {"isolation_perod": 2}, "no parameter 'isolation_perod'. Did you mean"),
        ("ida", {"isolation_period": 3}, "no isolation_period of 3. Choose from: 1, 2, 4"),
        ("ida", {"isolation_period": [2, np.nan]}, "no isolation_period of nan"),
        ("ida", {"isolation_period": np.inf}, "no isolation_period of inf"),
        ("ida", {"isolation_period": "2 m"}, "'2 m' has the wrong dimension"),
        ("ida", {"isolation_period": "two"}, "expected one number, but found 'two'"),
        ("ida", {"isolation_period": True}, "expected one number, but found True"),
        ("ida", {"isolation_period": []}, "takes a number or a list"),
        ("ida", {"mass_ratio": 0.2}, "no mass_ratio of 0.2. Choose from: 0.1"),
        ("fragility", {"demand": "pier_top"}, "no limit states for 'pier_top'"),
        ("fragility", {"isolation_period": [1, 2]}, "shows one system"),
        ("design", {"along": "friction"}, "does not sweep 'friction'"),
        ("design", {"along": "pier_period", "pier_period": 0.2}, "runs along the x axis"),
        ("design", SYSTEM, "no swept parameter is left"),
        ("spectra", {}, "lack spectra.nc"),
        ("hazard", {"period": 3}, "no period of 3"),
        ("records", {"measure": "pga"}, "Choose from: sa, sd"),
        ("effective_weights", {}, "method: effective_intensity"),
        ("history", {}, "run_history"),
    ],
)
def test_a_bad_request_is_refused_in_words(name, asked, message, bridge):
    opened = pyplot.get_fignums()
    with pytest.raises(InputError, match=message):
        getattr(plot, name)(bridge, **asked)
    assert pyplot.get_fignums() == opened


def test_a_history_shows_its_orbit_loops_series_and_energy(ax):
    time = np.linspace(0, 2 * np.pi, 201)
    series = {
        "x": Series(0.3 * np.cos(time), "m", "travel, x"),
        "y": Series(0.4 * np.sin(time), "m", "travel, y"),
        "force": Series(2e5 * np.sin(time), "N", "force, x"),
        "temperature": Series(20 + time, "K", "temperature"),
    }
    energy = {name: Series(k * time, "J", name) for name, k in (("input", 3), ("a", 1), ("b", 2))}
    run = History(time, series, [("x", "force")], energy, orbit=("x", "y"))

    def drawn(*show):
        ax.clear()
        return plot.history(run, *show, ax=ax).lines[0].get_data()

    assert np.array_equal(drawn("orbit"), [series["x"].values, series["y"].values])
    assert legend_of(ax) == ["Largest travel, 0.4 m"] and ax.get_aspect() == 1
    assert drawn()[1].max() == pytest.approx(200) and ax.get_ylabel() == "Force, x (kN)"
    assert np.array_equal(drawn("temperature"), [time, 20 + time])
    drawn("energy")
    assert artist(ax, "_Sum of all but the input").get_ydata() == pytest.approx(3 * time)
    for show, message in (("temperatur", "Did you mean 'temperature'"), (["x", "force"], "units")):
        with pytest.raises(InputError, match=message):
            drawn(show)
    with pytest.raises(InputError, match="no orbit"):
        plot.history(replace(run, orbit=None), "orbit", ax=ax)


def test_the_manuals_example_runs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "how-to" / "python.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    pyplot.switch_backend("agg")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    pyplot.close("all")
    assert {path.name for path in tmp_path.iterdir()} == set(re.findall(r'savefig\("(.*?)"', page))
    assert (names["abacus"].design_status == "ok").all()
