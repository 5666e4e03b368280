"""The chosen design in the answer, the figure, the tables and `isoabacus design`."""

import csv
import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from report.studies import FRICTIONS, RADII, WEIGHT, artist
from typer.testing import CliRunner

from isoabacus import InputError, design_values, plot
from isoabacus.cli.main import app
from isoabacus.report.answer.choice import choice_answer
from isoabacus.report.answer.findings import answer
from isoabacus.report.answer.formulas import formulas
from isoabacus.report.drawing.catalogue import charts
from isoabacus.report.tables import write_tables

PLACES = list(itertools.product(range(len(RADII)), range(len(FRICTIONS))))


def sizes(results):
    """The travel in m and the shear in kN, by radius and friction."""
    travel, shear = results.abacus.design_value.transpose(
        ..., "isolation_period", "friction"
    ).values
    return travel, WEIGHT * shear


def by_brute_force(results, most_shear):
    """The feasible designs, best first. The capacity has the same target as the travel."""
    travel, shear = sizes(results)
    feasible = [p for p in PLACES if shear[p] <= most_shear and travel[p] <= 0.35]
    return sorted(feasible, key=travel.__getitem__)


def design(folder, *arguments):
    command = ["design", str(folder), *arguments]
    return CliRunner().invoke(app, command, catch_exceptions=False, env={"COLUMNS": "300"}).stdout


def test_the_answer_opens_with_the_design_to_build(choosing):
    feasible, (travel, shear) = by_brute_force(choosing, 1600), sizes(choosing)
    assert 1 < len(feasible) < len(by_brute_force(choosing, math.inf)) < len(PLACES)
    found, best = answer(choosing), feasible[0]
    friction = FRICTIONS[best[1]]
    first, second, *_ = found.sentences
    assert (
        f"(radius {RADII[best[0]]} m) and friction {friction} ({friction * WEIGHT:g} kN)" in first
    )
    assert f"travel is {travel[best]:.3f} m" in first and f"the {len(feasible)} feasible" in first
    assert second == f"Its base shear is {shear[best]:.0f} kN against a limit of 1600 kN."


def test_every_design_that_fails_is_named_with_its_reason(choosing):
    (travel, shear), grids = sizes(choosing), {g.title: g for g in answer(choosing).grids}

    def row_of(title, place):
        radius, friction = f"(R {RADII[place[0]]} m)", str(FRICTIONS[place[1]])
        return [row for row in grids[title].rows if radius in row[0] and row[1] == friction]

    for place in PLACES:
        [[*_, verdict]] = row_of("Every design", place)
        assert ("base shear too large" in verdict) == (shear[place] > 1600)
        assert ("misses a limit state's target" in verdict) == (travel[place] > 0.35)
        assert len(row_of("Designs that miss a target", place)) == (travel[place] > 0.35)


def test_the_trade_off_shows_every_design_and_the_limit(choosing):
    (travel, shear), feasible = sizes(choosing), by_brute_force(choosing, 1600)
    ax = plot.trade_off(choosing, ax=Figure().add_subplot())
    others = [place for place in PLACES if place not in feasible]
    for label, places in (
        ("Chosen", feasible[:1]),
        ("Feasible", feasible),
        ("Not feasible", others),
    ):
        drawn = artist(ax, f"_{label}").get_xydata()
        expected = [(shear[place] / WEIGHT, travel[place]) for place in sorted(places)]
        np.testing.assert_allclose(drawn, expected)
    assert artist(ax, "_Limit").get_xdata()[0] == pytest.approx(1600 / WEIGHT)
    assert next(charts(choosing)).name == "trade_off"
    ax = plot.trade_off(choosing, "friction", ax=Figure().add_subplot())
    assert artist(ax, "_Chosen").get_xdata() == FRICTIONS[feasible[0][1]]


def test_a_trade_off_that_cannot_be_drawn_is_explained(choosing, bridge):
    with pytest.raises(InputError, match="Did you mean 'base_shear'"):
        plot.trade_off(choosing, "base_sheer")
    with pytest.raises(InputError, match="chooses no design"):
        plot.trade_off(bridge)


def test_with_nothing_feasible_the_answer_and_the_figure_say_so(choosing):
    abacus = design_values(choosing, choose={"limits": {"base_shear": "100 kN"}})
    results = replace(choosing, abacus=abacus)
    assert answer(results).sentences[0].startswith("No design is feasible")
    ax = plot.trade_off(results, ax=Figure().add_subplot())
    assert artist(ax, "_note").get_text() == "No design is feasible."


def test_a_limit_state_that_rules_out_every_design_is_named(choosing):
    """Only the design with the most travel is asked about, and it overruns the capacity."""
    travel, _ = sizes(choosing)
    i, j = np.unravel_index(travel.argmax(), travel.shape)
    asked = {"radius": RADII[i], "friction": FRICTIONS[j]}
    abacus = design_values(choosing, parameters=asked, choose={"limits": {"base_shear": 1}})
    probability = choosing.reliability.probability.sel(limit_state="bearing > 0.35")
    ratio = probability.isel(isolation_period=i, friction=j).item() / 0.02
    found = choice_answer(abacus, choosing.study)
    assert f"probability of bearing > 0.35 is {ratio:.3g} times the target" in found.sentences[0]
    assert found.sentences[0].endswith("ease that limit state under `limit_states`.")
    assert found.grids[0].rows[0][-1].endswith("target (bearing > 0.35)")


@pytest.mark.parametrize(
    "given",
    [{"radius": 2.235}, {"radius": "2235 mm"}, {"radius": ["88 in"]}, {"isolation_period": 2.999}],
)
def test_a_system_is_found_by_its_radius_or_by_its_period_as_printed(choosing, given):
    ax = plot.abacus(choosing, "bearing", friction="9%", ax=Figure().add_subplot(), **given)
    [point] = (line for line in ax.lines if line.get_label().endswith(": Design value"))
    assert point.get_xdata()[0] == sizes(choosing)[0][0, 1]
    assert "2.999 s (R 2.235 m)" in point.get_label()
    single = {name: np.ravel(value)[0].item() for name, value in given.items()}
    found = design_values(choosing, "2%", "50 years", single | {"friction": 0.09}, "bearing")
    assert found.design_value.item() == pytest.approx(sizes(choosing)[0][0, 1], rel=1e-9)


def test_the_tables_hold_the_choice_and_forces(choosing, tmp_path):
    write_tables(choosing, tmp_path)

    def rows(name):
        with (tmp_path / f"{name}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    best, (_, shear) = by_brute_force(choosing, 1600)[0], sizes(choosing)
    assert [row["verdict"] == "chosen" for row in rows("choice")] == [p == best for p in PLACES]
    assert [float(r["base_shear_kN"]) for r in rows("choice")] == pytest.approx(shear.ravel(), 1e-5)
    assert sum(row["chosen"] == "true" for row in rows("abacus")) == 2
    limits = {(row["limit_demand"], row["threshold_kN"]) for row in rows("reliability")}
    assert limits == {("bearing", ""), ("base_shear", "1800")}
    assert [row["formula"] for row in rows("formula")] == choosing.abacus.formula.values.tolist()


def test_a_formula_comes_with_its_range_and_error_or_with_why_it_is_withheld(choosing):
    abacus = choosing.abacus.assign(
        formula=("demand", ["", "EXP(1)"]),
        formula_status=("demand", ["inaccurate", "ok"]),
        formula_error=("demand", [0.123, 0.045]),
        formula_range=("demand", ["", "friction 0.05 to 0.09"]),
    )
    withheld, given = formulas(replace(choosing, abacus=abacus))
    assert not withheld.cell and "12.3%, which is over 10%" in withheld.note
    assert given.cell == "=EXP(1)"
    assert all(text in given.note for text in ("friction 0.05 to 0.09", "4.5%", "12000 kN"))


@pytest.mark.parametrize("limit", ["1300kN", "2.5 MN", "0.08"])
def test_design_chooses_again_under_another_limit(choosing, choosing_folder, limit):
    found = json.loads(design(choosing_folder, "--limit", f"base_shear={limit}", "--json"))
    expected = by_brute_force(choosing, {"1300kN": 1300, "2.5 MN": 2500, "0.08": 960}[limit])
    systems = [
        {"isolation_period": 2 * math.pi * math.sqrt(RADII[i] / 9.81), "friction": FRICTIONS[j]}
        for i, j in expected
    ]
    choice = found["choice"]
    assert [each["parameters"] for each in choice["feasible"]] == [*map(pytest.approx, systems)]
    assert choice["chosen"] == next(iter(choice["feasible"]), None)
    assert found["probability"] is None  # the two demands have different targets
    assert sum(row["feasible"] for row in found["designs"]) == 2 * len(expected)
    assert {row["target_probability"] for row in found["designs"]} == {0.02, 0.05}


def test_design_takes_a_radius_and_gives_the_force(choosing, choosing_folder):
    shown = design(choosing_folder, "radius=3962mm", "friction=9%", "--demand", "base_shear")
    assert "At isolation_period = 3.99303, friction = 0.09." in shown
    (row,) = (line for line in shown.splitlines() if line.startswith("base_shear (kN)"))
    assert f" {sizes(choosing)[1][1, 1]:.0f} (" in row and "interpolated" not in shown


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--probability", "2 mm"], "probability: '2 mm' has the wrong dimension"),
        (["--probability", "low"], "Give 0.02 or 2%"),
        (["--limit", "base_shear"], "not a demand with a number"),
        (["--limit", "base_shear=3mm"], "wrong dimension"),
        (["--limit", "base_sheer=1800kN"], "Did you mean 'base_shear'"),
        (["--limit", "base_shear=-1"], "base_shear"),
        (["--limit", "floor_acceleration=0.3g"], "no design value"),
        (["--minimise", "bearings"], "Did you mean 'bearing'"),
        (["radius=3kN"], "wrong dimension"),
        (["radius=4m", "isolation_period=4"], "given too"),
        (["raduis=4m"], "Did you mean 'radius'"),
    ],
)
def test_a_bad_question_is_refused_in_words(choosing_folder, arguments, words):
    with pytest.raises(InputError, match=words):
        design(choosing_folder, *arguments)
