import numpy as np
import pytest
from pydantic import ValidationError

from isoabacus.errors import InputError
from isoabacus.hazard.curve import hazard_curve
from isoabacus.hazard.ntc import LAQUILA, RETURN_PERIODS, SOILS, spectral_acceleration
from isoabacus.hazard.ntc_grid import grid_site
from isoabacus.notices import notices_of

SITE = {"type": "ntc", "site": "laquila", "soil": "B"}


def rows(ag=LAQUILA.ag):
    columns = np.array([RETURN_PERIODS, ag, LAQUILA.f0, LAQUILA.tc_star]).T.tolist()
    return [dict(zip(("return_period", "ag", "f0", "tc_star"), c, strict=True)) for c in columns]


def ordinate(period, soil="A", topography="T1", damping=0.05, ag=0.25):
    values = (np.array([value]) for value in (ag, 2.4, 0.3))
    return spectral_acceleration(*values, period, damping, soil, topography).item()


def test_undamped_displacements_at_laquila(hazard):
    expected = {1: 0.1178, 2: 0.2357, 3: 0.3115, 4: 0.3115, 5: 0.3115, 6: 0.2643}
    dataset = hazard(SITE, "sd", list(expected), damping=0.0)
    found = [hazard_curve(dataset, period).source_intensity(1 / 475) for period in expected]
    assert found == pytest.approx(list(expected.values()), abs=1e-4)
    assert notices_of(dataset) == []


def test_each_branch_of_the_spectrum():
    # On rock T_B, T_C and T_D are 0.1, 0.3 and 2.6 s, and the plateau is 0.6 g.
    expected = {0: 0.25, 0.05: 0.425, 0.2: 0.6, 1.5: 0.12, 3: 0.052}
    assert [ordinate(period) for period in expected] == pytest.approx(list(expected.values()))
    assert ordinate(12) * (12 / (2 * np.pi)) ** 2 == pytest.approx(0.025 * 0.25 * 0.3 * 2.6)
    assert ordinate(0.2, damping=0.5) == pytest.approx(0.6 * 0.55)


@pytest.mark.parametrize(
    ("soil", "amplification", "corner", "weak"),
    [("B", 1.16, 0.41985, 1.2), ("C", 1.34, 0.46866, 1.5), ("D", 1.5, 0.68465, 1.8),
     ("E", 1.34, 0.55843, 1.6)],
)  # fmt: skip
def test_soils_and_topography(soil, amplification, corner, weak):
    assert ordinate(1.0, soil) == pytest.approx(0.6 * amplification * corner, rel=1e-4)
    assert ordinate(0, soil, ag=0.02) == pytest.approx(0.02 * weak)
    for topography, factor in {"T2": 1.2, "T3": 1.2, "T4": 1.4}.items():
        assert ordinate(0, soil, topography) == pytest.approx(0.25 * amplification * factor)


@pytest.mark.parametrize("soil", SOILS)
def test_the_displacement_branch_joins_the_spectrum(soil):
    # The code's 0.025 stands for 1/4π² = 0.02533.
    corner = SOILS[soil].t_e
    assert ordinate(corner + 1e-9, soil) / ordinate(corner, soil) == pytest.approx(0.1 * np.pi**2)


def test_the_mean_curve_and_its_fit(hazard):
    dataset = hazard(SITE | {"soil": "A"}, "pga").sel(period=0)
    beta = np.log(0.5227 / 0.4098) / 2
    assert dataset["source_mean_rate"][-1] == pytest.approx(np.exp(beta**2 / 2) / 2475)
    x = np.log(dataset["source_im"].values)
    fit = np.log(dataset["fit_k0"].item()) - dataset["fit_k1"].item() * x
    residual = np.log(dataset["source_mean_rate"].values) - fit + dataset["fit_k2"].item() * x**2
    assert np.vander(x, 3).T @ residual == pytest.approx(np.zeros(3), abs=1e-9)


def test_rows_give_the_same_points_with_no_percentiles(hazard):
    own, bundled = hazard({"type": "ntc", "rows": rows(), "soil": "B"}), hazard(SITE)
    assert np.array_equal(own["source_im"], bundled["source_im"])
    assert np.array_equal(own["source_mean_rate"], own["source_rate"])


def test_an_ordinate_that_falls_on_soft_soil_is_left_out(hazard):
    strong = rows([*LAQUILA.ag[:-1], 0.39])
    strong[-1]["f0"] = 2.6
    dataset = hazard({"type": "ntc", "rows": strong, "soil": "D"}, "pga")
    assert dataset["source_rate"].min() == 1 / 975
    assert "hazard_points_left_out" in [notice.code for notice in notices_of(dataset)]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"rows": rows(10 * LAQUILA.ag)}, "divide them by 10"),
        ({"rows": rows()[::-1]}, "must rise"),
        ({}, "exactly one of"),
        ({"grid": "grid.csv"}, "go together"),
        ({"site": "laquila", "longitude": 13.0, "latitude": 42.0}, "go together"),
    ],
)
def test_bad_sections(hazard, keys, cause):
    with pytest.raises(ValidationError, match=cause):
        hazard({"type": "ntc", "soil": "B", **keys})


NODES = {500: (12.0, 43.05), 501: (12.07, 43.05), 722: (12.0, 43.0), 723: (12.07, 43.0)}
NODES[502] = (12.14, 43.05)
NAMED = ",".join(f"T{years}{name}" for years in RETURN_PERIODS for name in ("ag", "F0", "Tc"))


@pytest.fixture
def grid(tmp_path):
    """A made-up grid in which a_g at 475 years is 0.07, 0.14, 0.21... g, node by node."""

    def write(header=f"ID,LON,LAT,{NAMED}\n", scale=1.0):
        lines = [
            f"{node},{lon},{lat},"
            + ",".join(f"{0.1 * k * step * scale:.5f},2.5,0.3" for step in range(1, 10))
            for k, (node, (lon, lat)) in zip((1, 2, 3, 4, 1), NODES.items(), strict=True)
        ]
        (tmp_path / "grid.csv").write_text(header + "\n".join(lines))
        return tmp_path / "grid.csv"

    return write


@pytest.mark.parametrize(
    "header",
    [f"ID,LON,LAT,{NAMED}\n", "", ",,,TR=30,,,TR=50\nID,LON,LAT" + ",ag,Fo,T*C" * 9 + "\n"],
)
def test_grid_weights_the_cell_by_inverse_distance(grid, header):
    east, north = np.array(list(NODES.values())[:4]).T - [[12.06], [43.04]]
    weights = 1 / np.hypot(east * np.cos(np.radians(43.03)), north)
    expected = np.average([0.07, 0.14, 0.21, 0.28], weights=weights)
    assert grid_site(grid(header), 12.06, 43.04).ag[6] == pytest.approx(expected, rel=1e-4)


def test_grid_in_a_study(hazard, grid, tmp_path):
    grid(scale=0.1)
    section = {"type": "ntc", "grid": "grid.csv", "longitude": 12.0, "latitude": 43.0, "soil": "A"}
    with pytest.raises(InputError, match="grid_unit"):
        hazard(section, "pga", base=tmp_path)
    dataset = hazard(section | {"grid_unit": "g"}, "pga", base=tmp_path)
    assert dataset["source_im"][0, 6] == pytest.approx(0.21)


@pytest.mark.parametrize("site", [(12.08, 43.04), (11.99, 43.02), (43.02, 12.03)])
def test_a_site_in_no_whole_cell_is_refused(grid, site):
    with pytest.raises(InputError, match=r"grid\.csv: the site is outside the grid"):
        grid_site(grid(), *site)


@pytest.mark.parametrize("text", ["", f"ID,LON,LAT,{NAMED}\n", "ID,LON,LAT\n1,12.5,43.5\n"])
def test_another_table_is_not_the_grid(tmp_path, text):
    (tmp_path / "grid.csv").write_text(text)
    with pytest.raises(InputError, match="not the ministry's grid"):
        grid_site(tmp_path / "grid.csv", 12.0, 43.0)


def test_the_ministrys_grid(test_data):
    path = test_data / "hazard" / "ntc_grid.csv"
    node = grid_site(path, 13.42249, 42.38493)
    assert node.ag == pytest.approx(LAQUILA.ag, abs=6e-5)
    assert node.f0 == pytest.approx(LAQUILA.f0)
    assert node.tc_star == pytest.approx(LAQUILA.tc_star)
    with pytest.raises(InputError, match="Sardinia"):
        grid_site(path, 9.11, 39.22)
