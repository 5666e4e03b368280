"""What every kernel gets from the driver, shown on the bridge."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from isoabacus.errors import InputError
from isoabacus.models import kernel
from isoabacus.models.base import Status, Stepping
from isoabacus.models.fps_bridge import MODEL

VARIANTS = 150


@pytest.fixture(scope="module")
def ground(far_field):
    return far_field["NORTHR/LOS270"].acceleration[:, 300:700]


@pytest.fixture
def values():
    """Variants that differ in everything, their steps and their modes included."""
    random = np.random.default_rng(1)
    return {
        "pier_period": random.choice([0.05, 0.11, 0.13, 0.4], VARIANTS),
        "isolation_period": random.uniform(1, 4, VARIANTS),
        "mass_ratio": random.uniform(0.1, 0.2, VARIANTS),
        "friction": random.uniform(0, 0.06, VARIANTS),
        "pier_masses": random.choice([1.0, 5.0, 9.0], VARIANTS),
    }


@pytest.fixture
def scales():
    return np.random.default_rng(2).uniform(0.01, 3, (4, VARIANTS))


def simulate(ground, scales, values, variants=slice(None)):
    some = {name: value[variants] for name, value in values.items()}
    return MODEL.simulate(ground, 0.01, scales[:, variants], some, Stepping())


def test_a_run_is_the_same_to_the_bit_alone_or_in_any_company(isa, ground, scales, values):
    together = simulate(ground, scales, values).demands
    assert np.isfinite(together).all()
    order = np.random.default_rng(3).permutation(VARIANTS)
    shuffled = simulate(ground, scales[::-1], values, order).demands
    assert np.array_equal(shuffled, together[:, ::-1, order])
    for variant in range(VARIANTS):
        alone = simulate(ground, scales[2:3], values, [variant]).demands
        assert np.array_equal(alone[:, 0, 0], together[:, 2, variant])


def test_batches_and_threads_change_nothing(ground, scales, values, monkeypatch):
    expected = simulate(ground, scales, values).demands
    monkeypatch.setattr(kernel, "_BATCH_VARIANTS", 7)
    with ThreadPoolExecutor(3) as pool:
        for response in pool.map(lambda _: simulate(ground, scales, values), range(3)):
            assert np.array_equal(response.demands, expected)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e38, 1e300])
def test_a_bad_scale_marks_its_own_run_and_no_other(isa, ground, scales, values, bad):
    expected = simulate(ground, scales, values).demands
    scales[1, 17], expected[:, 1, 17] = bad, np.nan
    response = simulate(ground, scales, values)
    assert np.array_equal(response.demands, expected, equal_nan=True)
    assert np.argwhere(response.status).tolist() == [[1, 17]]
    assert response.status[1, 17] == Status.NON_FINITE


@pytest.mark.parametrize("name", [parameter.name for parameter in MODEL.parameters])
def test_a_parameter_that_is_nan_marks_its_own_runs(ground, scales, values, name):
    values.setdefault(name, np.ones(VARIANTS))[5] = np.nan
    status = simulate(ground, scales[:1], values, slice(10)).status
    assert status[0].tolist() == [0] * 5 + [Status.NON_FINITE] + [0] * 4


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("sample", [0, 200, -1])
def test_a_bad_sample_anywhere_marks_every_run(isa, ground, scales, values, bad, sample):
    spoilt = ground.copy()
    spoilt[0, sample] = bad
    response = simulate(spoilt, scales, values, slice(10))
    assert (response.status == Status.NON_FINITE).all()
    assert np.isnan(response.demands).all()
    one = {name: value[0] for name, value in values.items()}
    assert MODEL.history(spoilt, 0.01, 1.0, one, Stepping()).status == Status.NON_FINITE


@pytest.mark.parametrize("samples", [1, 2, 32, 33, 34, 65])
def test_a_run_ends_at_the_records_last_sample(samples):
    free = {"pier_period": 0.1, "isolation_period": 20, "mass_ratio": 0.1, "friction": 0}
    response = MODEL.simulate(np.ones((1, samples)), 0.01, np.ones((1, 1)), free, Stepping())
    frequency = 2 * np.pi / 20
    moved = (1 - np.cos(frequency * 0.01 * (samples - 1))) / frequency**2
    assert response.demands[1, 0, 0] == pytest.approx(moved, rel=1e-4)


def test_no_runs_give_an_empty_response(ground, scales, values):
    assert simulate(ground, scales, values, slice(0)).demands.shape == (4, 4, 0)
    assert simulate(ground, scales[:0], values).demands.shape == (4, 0, VARIANTS)


def test_a_wrong_shape_or_name_is_refused(ground, scales, values):
    with pytest.raises(ValueError, match=r"shape \(1, samples\)"):
        simulate(np.vstack([ground, ground]), scales, values)
    with pytest.raises(InputError, match="Did you mean 'pier_damping'"):
        simulate(ground, scales, values | {"pier_dampin": np.ones(VARIANTS)})


def denormals_work():
    return sys.float_info.min / 4 * 4 == sys.float_info.min


def test_denormals_work_again_after_a_run(isa, ground, scales, values):
    simulate(ground, scales, values, slice(3))
    assert denormals_work()


def test_a_signal_stops_a_long_call(ground, values):
    def interrupt(*_):
        raise TimeoutError

    one = {name: value[:1] for name, value in values.items()}
    previous = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
    try:
        # Left to finish, this would take hours.
        with pytest.raises(TimeoutError):
            MODEL.simulate(ground, 0.01, np.ones((1_000_000, 1)), one, Stepping(refinement=1000))
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert denormals_work()


@pytest.mark.parametrize(
    ("stepping", "steps"),
    [(Stepping(), 2), (Stepping(1.0), 2), (Stepping(0.0025), 4), (Stepping(0.003, 5), 20)],
)
def test_a_ceiling_and_a_divisor_change_the_step(ground, stepping, steps):
    one = {"pier_period": 0.1, "isolation_period": 2, "mass_ratio": 0.1, "friction": 0.03}
    one["pier_masses"] = 3
    assert len(MODEL.history(ground, 0.01, 1.0, one, stepping).time) == 399 * steps + 1
    assert MODEL.work(0.01, one, stepping).tolist() == [steps]
