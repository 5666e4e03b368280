import numpy as np
import pytest
from scipy import signal

from isoabacus.constants import G
from isoabacus.errors import InputError
from isoabacus.models.base import Status, Stepping
from isoabacus.models.dfp_building import MODEL
from isoabacus.models.fps_building import MODEL as SINGLE

SYSTEM = {
    "isolation_period": 4.0,
    "isolation_degree": 4.0,
    "mass_ratio": 0.8,
    "yield_displacement": 0.012,
}


def run(record, scale=1.0, **changes):
    """The demands by name, and the status."""
    response = MODEL.simulate(
        record.acceleration, record.dt, np.array([[scale]]), SYSTEM | changes, Stepping()
    )
    names = [demand.name for demand in MODEL.demands]
    return dict(zip(names, response.demands[:, 0, 0], strict=True)), response.status[0, 0]


def history(record, scale=1.0, **changes):
    return MODEL.history(record.acceleration, record.dt, scale, SYSTEM | changes, Stepping())


def linear_peaks(record, masses, springs, dashpots):
    """The largest stretch of each spring of a linear chain on the ground, by SciPy."""
    count = len(masses)
    stretch = np.eye(count) - np.eye(count, k=-1)
    forces = stretch.T @ np.hstack([np.diag(springs) @ stretch, np.diag(dashpots) @ stretch])
    system = (
        np.vstack([np.eye(count, 2 * count, k=count), -forces / np.array(masses)[:, None]]),
        np.repeat([0.0, -1.0], count)[:, None],
        np.hstack([stretch, 0 * stretch]),
        np.zeros((count, 1)),
    )
    ground = record.acceleration[0]
    return np.abs(signal.lsim(system, ground, record.dt * np.arange(len(ground)))[1]).max(axis=0)


def test_frictionless_elastic_building_is_a_linear_chain(far_field):
    record = far_field["KOBE/NIS000"]
    found, _ = run(record, friction=0, yield_displacement=10)
    radius, frequency = G * (4 / 2 / np.pi) ** 2, 2 * np.pi
    expected = linear_peaks(
        record,
        [0.001, 0.199, 0.8],
        [G / (radius / 3), 0.999 * G / (2 * radius / 3), 0.8 * frequency**2],
        [0, 0, 0.8 * 2 * 0.02 * frequency],
    )
    peaks = [found["bearing_lower"], found["bearing_upper"], 10 * found["ductility"]]
    assert peaks == pytest.approx(expected, rel=3e-3)


def test_bearing_that_never_slips_is_a_fixed_base(far_field):
    record = far_field["KOBE/NIS000"]
    found, _ = run(record, 0.1, friction=0.3, friction_ratio=1, lower_friction_share=1)
    (expected,) = np.atleast_1d(linear_peaks(record, [1], [(2 * np.pi) ** 2], [0.08 * np.pi]))
    assert found["bearing_upper"] == found["bearing_lower"] == found["bearing_total"] == 0
    assert found["ductility"] == pytest.approx(0.1 * expected / 0.012, rel=2e-3)


def test_equal_surfaces_act_as_one_pendulum(far_field):
    """Each surface takes half the speed, so the single one's friction rises half as fast."""
    record = far_field["NORTHR/MUL279"]
    found, _ = run(record, radius_ratio=1, lower_friction_share=1, yield_displacement=10)
    single = {
        "structure_period": 1.0,
        "structure_damping": 0.02,
        "radius": G * (4 / 2 / np.pi) ** 2,
        "mass_ratio": 0.8,
        "friction": 0.04,
        "friction_rate": 15.0,
        "slip_displacement": 1e-5,
    }
    expected = SINGLE.history(record.acceleration, record.dt, 1.0, single, Stepping()).series
    bearing, drift = (np.abs(expected[n].values).max() for n in ("bearing", "storey_displacement"))
    assert found["bearing_total"] == pytest.approx(bearing, rel=3e-3)
    assert found["bearing_upper"] == pytest.approx(bearing / 2, rel=3e-3)
    assert found["bearing_lower"] == pytest.approx(bearing / 2, rel=3e-3)
    assert 10 * found["ductility"] == pytest.approx(drift, rel=3e-3)


@pytest.mark.parametrize("post_yield_ratio", [-0.03, 0.03])
def test_very_strong_storey_stays_elastic(far_field, post_yield_ratio):
    record = far_field["NORTHR/MUL279"]
    strong = history(record, 2.0, yield_displacement=1.0, post_yield_ratio=post_yield_ratio)
    drift, force = (strong.series[n].values for n in ("storey_displacement", "storey_force"))
    assert strong.status == Status.OK
    assert np.abs(drift).max() > 0.03
    assert force == pytest.approx(0.8 * (2 * np.pi) ** 2 * drift / G, abs=1e-5)
    energy = strong.energy
    assert np.abs(energy["hysteretic"].values).max() < 1e-3 * energy["input"].values.max()


def test_softening_storey_collapses_where_its_force_is_spent(far_field):
    record = far_field["NORTHR/MUL279"]
    demands, status = run(record, 3.0, post_yield_ratio=-0.05)
    fallen = history(record, 3.0, post_yield_ratio=-0.05)
    drift, force = (fallen.series[n].values for n in ("storey_displacement", "storey_force"))
    assert status == fallen.status == Status.COLLAPSED
    assert np.isnan(list(demands.values())).all()
    assert abs(drift[-1]) == pytest.approx(21 * 0.012)
    assert np.abs(drift[:-1]).max() < 21 * 0.012
    assert force[-1] == pytest.approx(0, abs=1e-6)
    assert fallen.energy_error < 0.01


@pytest.mark.parametrize("post_yield_ratio", [0, 0.03])
def test_storey_that_does_not_soften_never_collapses(far_field, post_yield_ratio):
    changes = {"post_yield_ratio": post_yield_ratio, "yield_displacement": 1e-3}
    demands, status = run(far_field["NORTHR/MUL279"], 3.0, **changes)
    assert status == Status.OK
    assert demands["ductility"] > 100


def test_fastest_collapse_is_not_mistaken_for_overflow(far_field, isa):
    changes = {"isolation_period": 1, "isolation_degree": 30, "yield_displacement": 1e-6}
    _, status = run(far_field["MANJIL/ABBAR--L"], post_yield_ratio=-0.5, **changes)
    assert status == Status.COLLAPSED


@pytest.mark.parametrize("scale", [np.nan, np.inf, 1e39])
def test_overflow_is_not_a_collapse(far_field, isa, scale):
    assert run(far_field["KOBE/NIS000"], scale, post_yield_ratio=-0.03)[1] == Status.NON_FINITE


def test_design_with_a_behaviour_factor_of_one_just_yields(far_field):
    record, design = far_field["KOBE/NIS000"], MODEL.elastic_design
    elastic = np.array([run(record, **design.overrides)[0][design.demand]], float)
    at_one, at_two = (design.derive(elastic, {design.given: np.array([q])})[0] for q in (1.0, 2.0))
    assert run(record, **{design.derives: at_one})[0]["ductility"] == pytest.approx(1, rel=1e-4)
    assert at_two == pytest.approx(at_one / 2)


def test_radii_of_curvature():
    values = {"isolation_period": np.array([2 * np.pi]), "radius_ratio": np.array([2.0])}
    radii = {demand.name: demand.radius(values)[0] for demand in MODEL.demands if demand.radius}
    expected = {"bearing_upper": 6.54, "bearing_lower": 3.27, "bearing_total": 9.81}
    assert radii == pytest.approx(expected)


def test_strength_is_given_one_way():
    MODEL.check({"behaviour_factor": (1.1, 2.0)})
    MODEL.check({"yield_displacement": (0.01, 0.01)})
    with pytest.raises(InputError, match="both set"):
        MODEL.check({"behaviour_factor": (1.1, 2.0), "yield_displacement": (0.01, 0.01)})
    with pytest.raises(InputError, match="Give behaviour_factor or yield_displacement"):
        MODEL.check({"mass_ratio": (0.8, 0.8)})
