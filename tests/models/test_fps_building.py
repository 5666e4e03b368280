import numpy as np
import pytest
from scipy.integrate import solve_ivp

from isoabacus.constants import G
from isoabacus.models.base import Stepping
from isoabacus.models.dfp_building import MODEL as DOUBLE
from isoabacus.models.fps_building import MODEL

SYSTEM = {
    "structure_period": 1.0,
    "structure_damping": 0.05,
    "radius": 4.0,
    "mass_ratio": 0.8,
    "friction": 0.06,
    "friction_ratio": 3.0,
    "friction_rate": 152.4,
    "slip_displacement": 2.5e-4,
    "smoothness": 15,
}


def peaks(ground, dt, **changes):
    response = MODEL.simulate(ground[None], dt, np.ones((1, 1)), SYSTEM | changes, Stepping())
    return response.demands[:, 0, 0]


def stiff_solver_peaks(ground, dt, values):
    """The paper's five equations as they stand, by LSODA."""
    frequency, storey = 2 * np.pi / values["structure_period"], values["mass_ratio"]
    fast, n = values["friction"], values["smoothness"]
    drop = fast - fast / values["friction_ratio"]
    times = dt * np.arange(len(ground))

    def top(drift, drift_speed):
        return -frequency * (2 * values["structure_damping"] * drift_speed + frequency * drift)

    def rates(time, state):
        u, v, z, drift, drift_speed = state
        friction = G * (fast - drop * np.exp(-values["friction_rate"] * abs(v))) * z
        force = -friction - G * u / values["radius"] - storey * top(drift, drift_speed)
        slab = force / (1 - storey)
        grip = v - 0.5 * z * abs(v) * abs(z) ** (n - 1) - 0.5 * v * abs(z) ** n
        return [
            v,
            slab - np.interp(time, times, ground),
            grip / values["slip_displacement"],
            drift_speed,
            top(drift, drift_speed) - slab,
        ]

    solution = solve_ivp(rates, times[[0, -1]], np.zeros(5), "LSODA", rtol=1e-7, atol=1e-10)
    assert solution.success
    return np.abs(solution.y[0]).max(), np.abs(top(*solution.y[3:])).max()


@pytest.mark.parametrize(
    ("scale", "changes"),
    [
        (1.0, {}),
        (0.05, {}),
        (3.0, {"structure_period": 0.2, "radius": 2.0, "friction_rate": 30.0}),
        (1.0, {"smoothness": 1, "slip_displacement": 2e-3, "mass_ratio": 0.5}),
        (0.5, {"smoothness": 2, "friction_ratio": 1.0, "structure_damping": 0.2}),
    ],
)
def test_agrees_with_a_stiff_solver(far_field, scale, changes):
    record = far_field["NORTHR/MUL279"]
    ground = scale * record.acceleration[0, :1200]
    expected = stiff_solver_peaks(ground, record.dt, SYSTEM | changes)
    assert peaks(ground, record.dt, **changes) == pytest.approx(expected, rel=3e-3)


def test_tends_to_stick_slip_as_the_slip_displacement_shrinks(far_field):
    """A double pendulum whose lower surface never slips is a true stick-slip bearing."""
    record = far_field["KOBE/NIS000"]
    ground = 0.3 * record.acceleration[0]
    locked = {
        "isolation_period": 2 * np.pi * np.sqrt(8 / G),
        "isolation_degree": 2 * np.pi * np.sqrt(8 / G),
        "radius_ratio": 1.0,
        "mass_ratio": 0.8,
        "slider_mass_ratio": 1e-4,
        "structure_damping": 0.05,
        "friction": 0.06,
        "lower_friction_share": 5.0,
        "yield_displacement": 10.0,
    }
    response = DOUBLE.simulate(ground[None], record.dt, np.ones((1, 1)), locked, Stepping())
    found = dict(zip((d.name for d in DOUBLE.demands), response.demands[:, 0, 0], strict=True))
    stick_slip = found["bearing_upper"]
    assert found["bearing_lower"] == 0
    errors = [
        abs(peaks(ground, record.dt, friction_rate=30, slip_displacement=slip)[0] / stick_slip - 1)
        for slip in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
    ]
    assert errors == sorted(errors, reverse=True)
    assert errors[0] > 0.05
    assert errors[-1] < 1e-3


def test_friction_never_passes_its_fast_value(far_field):
    record = far_field["NORTHR/MUL279"]
    series = MODEL.history(record.acceleration, record.dt, 2.0, SYSTEM, Stepping()).series
    friction = series["bearing_force"].values - series["bearing"].values / 4
    assert np.abs(friction).max() == pytest.approx(0.06, rel=1e-3)
