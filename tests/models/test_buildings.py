"""What holds for both isolated buildings."""

import numpy as np
import pytest

from isoabacus.models.base import Status, Stepping
from isoabacus.models.dfp_building import MODEL as DOUBLE
from isoabacus.models.fps_building import MODEL as SINGLE

both = pytest.mark.parametrize("model", [DOUBLE, SINGLE], ids=lambda model: model.name)


def parameters(model, row):
    return {p.name: row[p.name] for p in model.parameters if p.name in row}


def simulate(model, record, scale, values):
    return model.simulate(record.acceleration, record.dt, np.array([[scale]]), values, Stepping())


@both
def test_reference_peaks(model, isa, far_field, reference_rows):
    errors = []
    for row in reference_rows(model.name):
        response = simulate(model, far_field[row["record"]], row["scale"], parameters(model, row))
        assert response.status[0, 0] == (Status.COLLAPSED if row.get("collapsed") else Status.OK)
        if not row.get("collapsed"):
            errors += [
                (abs(found - row[demand.name]) - demand.floor) / row[demand.name]
                for demand, found in zip(model.demands, response.demands[:, 0, 0], strict=True)
            ]
    assert len(errors) >= 120
    assert np.max(errors) <= 0.02
    assert np.percentile(errors, 95) <= 0.01


@both
def test_history_balances_and_has_the_same_peaks(model, far_field, reference_rows):
    for row in reference_rows(model.name)[::4]:
        record, values = far_field[row["record"]], parameters(model, row)
        history = model.history(record.acceleration, record.dt, row["scale"], values, Stepping())
        response = simulate(model, record, row["scale"], values)
        assert history.energy_error < 0.01
        assert history.status == response.status[0, 0]
        assert {name for loop in history.loops for name in loop} <= history.series.keys()
        peaks = {name: np.abs(series.values).max() for name, series in history.series.items()}
        peaks["ductility"] = peaks["storey_displacement"] / row.get("yield_displacement", 1)
        if history.status == Status.OK:
            expected = [peaks[demand.name] for demand in model.demands]
            assert response.demands[:, 0, 0] == pytest.approx(expected, rel=1e-6)


@both
def test_a_run_does_not_depend_on_its_neighbours(model, isa, far_field, reference_rows):
    record = far_field["NORTHR/MUL279"]
    rows = [parameters(model, row) for row in reference_rows(model.name)[:23]]
    values = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    scales = np.random.default_rng(1).uniform(0.1, 3, (3, len(rows)))
    scales[1, 5] = np.nan
    together = model.simulate(record.acceleration, record.dt, scales, values, Stepping())
    assert Status.NON_FINITE in together.status
    assert (Status.COLLAPSED in together.status) == model.can_collapse
    for (level, variant), scale in np.ndenumerate(scales):
        alone = simulate(model, record, scale, rows[variant])
        assert alone.status[0, 0] == together.status[level, variant]
        assert alone.demands[:, 0, 0].tobytes() == together.demands[:, level, variant].tobytes()


@pytest.mark.parametrize(
    ("model", "changes"),
    [
        (DOUBLE, {"isolation_period": 1, "isolation_degree": 30, "yield_displacement": 1e-4}),
        (DOUBLE, {"isolation_period": 1, "slider_mass_ratio": 1e-4, "radius_ratio": 10}),
        (DOUBLE, {"friction": 0.3, "friction_rate": 300, "mass_ratio": 0.95}),
        (DOUBLE, {"structure_damping": 0.5, "isolation_degree": 30}),
        (SINGLE, {"structure_period": 0.03, "mass_ratio": 0.95}),
        (SINGLE, {"slip_displacement": 1e-6, "smoothness": 50}),
        (SINGLE, {"friction": 0.3, "friction_rate": 300, "slip_displacement": 0.05}),
        (SINGLE, {"friction": 0, "radius": 0.2}),
    ],
)
def test_step_follows_the_parameters_to_their_limits(model, changes, far_field, reference_rows):
    record = far_field["NORTHR/MUL279"]
    values = parameters(model, reference_rows(model.name)[2]) | changes
    ours, finer = (
        model.simulate(record.acceleration[:, :1200], record.dt, np.ones((1, 1)), values, stepping)
        for stepping in (Stepping(), Stepping(refinement=4))
    )
    assert ours.status[0, 0] == Status.OK
    for demand, found, expected in zip(model.demands, ours.demands, finer.demands, strict=True):
        assert abs(found - expected) <= 0.01 * expected + demand.floor
