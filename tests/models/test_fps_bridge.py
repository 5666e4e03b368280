"""The bridge against converged peaks, closed forms and an independent solver."""

import numpy as np
import pytest
from scipy import linalg, signal

from benchmarks.case import Call
from benchmarks.cases.fps_bridge import DEMANDS, independent
from benchmarks.measure import error, kernel_solver
from isoabacus.constants import G
from isoabacus.errors import InputError
from isoabacus.models.base import Status, Stepping
from isoabacus.models.fps_bridge import MODEL
from isoabacus.models.pier import chain_modes
from isoabacus.records.record import Record

TYPICAL = {"pier_period": 0.1, "isolation_period": 2.0, "mass_ratio": 0.15, "friction": 0.03}
# A pier this stiff and heavy is as good as a second abutment.
RIGID = {"pier_period": 0.01, "mass_ratio": 2.0, "pier_masses": 1}


def run_of(record, scale=1.0, **changes):
    values = {name: np.array([float(x)]) for name, x in (TYPICAL | changes).items()}
    return Call(record, np.array([[scale]]), values).run(MODEL, 0, 0)


def peaks(record, scale=1.0, stepping=None, **changes):
    return kernel_solver(MODEL, stepping or Stepping())(run_of(record, scale, **changes))


def history(record, scale=1.0, **changes):
    return MODEL.history(record.acceleration, record.dt, scale, TYPICAL | changes, Stepping())


def motion(dt, acceleration):
    return Record("made up", "made up", dt, np.array([acceleration], float), "test")


@pytest.fixture(scope="module")
def short(far_field):
    """The strong twelve seconds of a real record."""
    whole = far_field["NORTHR/LOS270"]
    return motion(whole.dt, whole.acceleration[0, :1200])


def chain(count, period):
    """The stiffness matrix of a pier of unit masses with this first period."""
    stiffness = 2 * np.eye(count) - np.eye(count, k=1) - np.eye(count, k=-1)
    stiffness[-1, -1] = 1
    return stiffness * (2 * np.pi / period) ** 2 / linalg.eigvalsh(stiffness)[0]


def test_every_row_of_the_reference_table(isa, far_field, reference_rows):
    errors = []
    for row in reference_rows("fps_bridge"):
        found = peaks(far_field[row["record"]], row["scale"], **{k: row[k] for k in TYPICAL})
        errors.append([abs(found[name] / row[name] - 1) for name in DEMANDS])
    assert len(errors) == 120
    assert np.max(errors) < 0.015
    assert (np.mean(np.less(errors, 0.005), axis=0) >= 0.95).all()


@pytest.mark.parametrize("masses", [1, 5, 50])
def test_a_deck_that_never_slips_holds_the_pier_top_still(isa, short, masses):
    weak = 0.004 * G / np.abs(short.acceleration).max()
    found = peaks(short, weak, pier_masses=masses)
    assert max(found[name] for name in DEMANDS) < 1e-9


def test_a_slow_push_slips_the_abutment_first_and_then_the_pier():
    hold = 0.01 * G / 2
    push = motion(0.01, np.minimum(np.linspace(0, 1.1, 4000), 1) * hold)
    pier = {"mass_ratio": 0.01, "pier_period": 0.02, "pier_masses": 1}
    # Until the abutment slips the pier cannot bend, so it takes no share of the load.
    assert peaks(push, 0.98, **pier)["bearing_abutment"] < 1e-9
    between = peaks(push, 1.9, **pier)
    stiffness = 0.01 * (2 * np.pi / 0.02) ** 2 + np.pi**2 / 2
    assert between["pier_top"] == pytest.approx((1.9 * 1.01 - 1) * hold / stiffness, rel=0.005)
    assert between["bearing_pier"] < 1e-7
    assert peaks(push, 2.1, **pier)["bearing_pier"] > 1e-4


@pytest.mark.parametrize("masses", [1, 2, 5, 20])
def test_with_no_friction_the_bridge_is_a_linear_system(isa, short, masses):
    mass = np.append(np.full(masses, 0.15 / masses), 1)
    stiffness, damping = np.zeros((2, masses + 1, masses + 1))
    stiffness[:-1, :-1] = chain(masses, 0.1) * mass[0]
    damping[:] = stiffness * 2 * 0.05 / (2 * np.pi / 0.1)
    stiffness[-2:, -2:] += np.pi**2 / 2 * np.array([[1, -1], [-1, 2]])
    zero, one = np.zeros_like(stiffness), np.eye(masses + 1)
    system = signal.StateSpace(
        np.block([[zero, one], [-stiffness / mass[:, None], -damping / mass[:, None]]]),
        np.repeat([0.0, -1.0], masses + 1)[:, None],
        np.hstack([[one[-1] - one[-2], one[-1], one[-2]], np.zeros((3, masses + 1))]),
        np.zeros((3, 1)),
    )
    time = np.arange(1199 * 5 + 1) * short.dt / 5
    exact = signal.lsim(system, np.interp(time, time[::5], short.acceleration[0]), time)[1]
    found = peaks(short, friction=0, pier_masses=masses)
    assert [found[name] for name in DEMANDS] == pytest.approx(np.abs(exact).max(0), rel=0.005)


def test_a_frictionless_pendulum_keeps_its_period_and_amplitude(isa):
    swing = history(motion(0.01, np.ones(4001)), friction=0, **RIGID)
    exact = -(1 - np.cos(np.pi * swing.time)) / np.pi**2
    assert swing.series["bearing_abutment"].values == pytest.approx(exact, abs=2e-4)


def test_coulomb_friction_takes_the_same_length_from_each_swing_and_then_sticks(isa):
    # A sudden steady load starts the deck from rest, 0.2 m away from its new centre.
    load = motion(0.01, np.full(1001, 0.2 * np.pi**2))
    deck = history(load, friction=0.02, friction_ratio=1, **RIGID)
    offset = deck.series["bearing_abutment"].values + 0.2
    loss = 2 * 0.02 * G / np.pi**2
    turns = np.arange(6)
    expected = (-1.0) ** turns * (0.2 - turns * loss)
    assert np.interp(turns, deck.time, offset) == pytest.approx(expected, abs=1e-4)
    assert np.ptp(offset[deck.time > 5.1]) < 1e-7


@pytest.mark.parametrize(
    ("scale", "changes"),
    [
        (0.05, {}),
        (30, {"pier_period": 0.05}),
        (1, {"pier_masses": 1}),
        (1, {"pier_masses": 50, "pier_period": 0.2}),
        (1, {"pier_masses": 12, "pier_period": 1.5, "pier_damping": 0.01}),
        (1, {"friction_ratio": 1}),
        (1, {"friction_rate": 0}),
        (1, {"friction_rate": 1000, "friction_ratio": 100}),
        (1, {"friction": 0.2, "friction_rate": 150, "mass_ratio": 0.04}),
        (1, {"isolation_period": 0.5, "mass_ratio": 0.01}),
        (1, {"pier_period": 0.02, "pier_damping": 0.3}),
    ],
)
def test_systems_far_from_the_thesis_agree_with_an_independent_solver(short, scale, changes):
    expected = independent(1e-5, run_of(short, scale, **changes))
    assert error(MODEL, expected, peaks(short, scale, **changes)) < 0.015
    assert error(MODEL, expected, peaks(short, scale, Stepping(refinement=8), **changes)) < 0.002


@pytest.mark.parametrize("dt", [0.0029, 0.0078, 0.02])
def test_any_sampling_of_the_record(short, dt):
    record = motion(dt, short.acceleration[0])
    assert error(MODEL, independent(1e-5, run_of(record)), peaks(record)) < 0.015


def test_round_off_stays_small_at_very_short_steps(isa, short):
    fine, finer = (peaks(short, stepping=Stepping(refinement=n)) for n in (32, 1024))
    assert finer == pytest.approx(fine, rel=3e-4)


@pytest.mark.parametrize("scale", [0.01, 0.05, 1, 20])
@pytest.mark.parametrize(
    "changes", [{}, {"pier_period": 0.05}, {"pier_masses": 1}, {"pier_period": 1, "friction": 0.1}]
)
def test_a_history_balances_its_energy_and_has_the_same_peaks(short, scale, changes):
    run = history(short, scale, **changes)
    assert run.status == Status.OK
    assert run.energy_error < 0.01
    assert run.time[-1] == pytest.approx(1199 * short.dt)
    found = peaks(short, scale, **changes)
    for name in DEMANDS:
        assert np.float32(np.abs(run.series[name].values).max()) == found[name]


def test_the_loops_follow_the_friction_law(short):
    run = history(short)
    weight = 771_120 * G / 2
    for moved, force in run.loops:
        slip = run.series[moved].values
        speed = np.gradient(slip, run.time)
        friction = run.series[force].values / weight - slip * np.pi**2 / G
        law = np.sign(speed) * (0.03 - 0.02 * np.exp(-30 * np.abs(speed)))
        sliding = np.abs(speed) > 0.04
        assert sliding.mean() > 0.5
        assert friction[sliding][:-1] == pytest.approx(law[sliding][:-1], rel=0.02)


def test_drift_is_over_the_height_of_a_cantilever_with_the_same_period(short):
    found = peaks(short, mass_ratio=0.1)
    height = found["pier_top"] / found["pier_drift"]
    per_length = 0.1 * 771_120 / height
    assert 2 * np.pi / 1.875**2 * np.sqrt(per_length * height**4 / 1.32e10) == pytest.approx(0.1)
    assert height == pytest.approx(8, abs=0.2)


@pytest.mark.parametrize(("masses", "kept"), [(1, 1), (5, 5), (5, 3), (50, 3), (50, 12)])
def test_the_modes_kept_give_the_whole_chains_static_deflections(masses, kept):
    stiffness = chain(masses, 2 * np.pi)
    modes = chain_modes(masses, kept)
    exact = np.sqrt(linalg.eigvalsh(stiffness))
    assert modes.frequency[: kept - 1] == pytest.approx(exact[: kept - 1])
    top = linalg.inv(stiffness)[-1]
    assert (1 / (masses * modes.mass * modes.frequency**2)).sum() == pytest.approx(top[-1])
    assert (modes.participation / modes.frequency**2).sum() == pytest.approx(top.sum())


def test_friction_too_steep_for_the_shortest_step_is_refused():
    ranges = {name: (value, value) for name, value in TYPICAL.items()}
    MODEL.check(ranges | {"friction": (0, 0.2), "friction_rate": (0, 150)})
    with pytest.raises(InputError, match="needs steps of") as refusal:
        MODEL.check(ranges | {"friction_rate": (30, 30_000), "mass_ratio": (0.1, 0.2)})
    assert refusal.value.key == ("model", "friction_rate")
