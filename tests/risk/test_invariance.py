"""What must not change a result, to the last bit."""

import numpy as np
import pytest
import xarray as xr
from risk.problems import LEVELS, METHODS, THRESHOLDS, make_levels, make_study, run_chain

from isoabacus.risk.demand import demand_from_tallies, demand_statistics, tally_runs
from isoabacus.risk.effective import reach
from isoabacus.risk.methods import blocks
from isoabacus.risk.statistics.bootstrap import weighted_sum

SWEPT = {"mass_ratio": [0.1, 0.15, 0.2], "pier_period": [0.1, 0.2]}
LIMITS = {"bearing_pier": THRESHOLDS, "pier_top": [0.3, {"value": 0.6, "target": 0.01}]}


def noisy_levels(study):
    """Runs with zeros, collapses, a lost run, and recordings of two components."""
    rng = np.random.default_rng(3)
    scatter = rng.lognormal(0, 0.4, (2, 3, 14, 3))

    def demand(im):
        return np.maximum(im * scatter * rng.lognormal(0, 0.1, scatter.shape) - 0.02, 0)

    def status(im):
        return np.where(rng.random(scatter.shape) < 0.01, 2, im * scatter > 2)

    return make_levels(study, demand, status, [f"q{k % 11}" for k in range(14)])


def assert_same(first, second):
    for name, dataset in first.stages.items():
        assert dataset.identical(second.stages[name]), name


@pytest.fixture(scope="module", params=METHODS)
def chain(request):
    study = make_study(request.param, SWEPT, limit_states=LIMITS)
    result = run_chain(study, noisy_levels(study))
    assert np.isfinite(result.abacus.design_value_high).any()
    return result


def test_the_order_of_records_levels_and_lists(chain):
    study = make_study(
        chain.study.fragility.method,
        {name: values[::-1] for name, values in reversed(SWEPT.items())},
        LEVELS[::-1],
        limit_states={name: values[::-1] for name, values in reversed(LIMITS.items())},
    )
    order = np.random.default_rng(0).permutation(14)
    levels = [level.isel(record=order).transpose() for level in noisy_levels(chain.study)[::-1]]
    assert_same(chain, run_chain(study, levels))


@pytest.mark.parametrize("cores", [1, 3])
def test_the_size_of_the_blocks_and_the_cores_that_share_them(chain, monkeypatch, cores):
    monkeypatch.setattr(blocks, "BLOCK_SIZE", 1)
    assert_same(chain, run_chain(chain.study, noisy_levels(chain.study), cores=cores))


def test_the_pieces_and_cores_that_follow_the_runs_up_the_levels(tmp_path, monkeypatch):
    study = make_study("effective_intensity", SWEPT, limit_states=LIMITS)
    levels = noisy_levels(study)
    for number, level in enumerate(levels):
        level.to_netcdf(tmp_path / f"{number}.nc")
    files = [xr.open_dataset(path, cache=False) for path in tmp_path.glob("*.nc")]
    tallies = [tally_runs(level, study) for level in levels]
    whole = demand_statistics(levels, study, xr.Dataset())
    monkeypatch.setattr(reach, "RUNS_AT_ONCE", 5000)
    assert demand_from_tallies(tallies, files, study, xr.Dataset(), cores=3).identical(whole)
    monkeypatch.setattr(reach, "_PASSING_AT_ONCE", 7)  # which splits a record's sums in two
    split = demand_statistics(levels, study, xr.Dataset())
    xr.testing.assert_allclose(split, whole, rtol=1e-6, atol=1e-12)
    assert np.isfinite(whole["collapse_log_scale"]).any()


def test_another_seed_moves_the_bounds_alone(chain):
    method, bootstrap = chain.study.fragility.method, {"resamples": 100, "seed": 2}
    study = make_study(method, SWEPT, limit_states=LIMITS, bootstrap=bootstrap)
    other = run_chain(study, noisy_levels(study)).abacus
    assert other.design_value.equals(chain.abacus.design_value)
    assert not other.design_value_low.equals(chain.abacus.design_value_low)


def test_weighted_sums_are_exact_so_no_blas_can_reorder_them():
    rng = np.random.default_rng(5)
    values, weights = rng.normal(0, 1e3, (50, 300)) ** 3, rng.integers(0, 5, (300, 40)) * 1.0
    found, order = weighted_sum(values, weights), rng.permutation(300)
    np.testing.assert_array_equal(found, weighted_sum(values[:, order], weights[order]))
    np.testing.assert_allclose(found, values @ weights, atol=1e-10 * np.abs(values).max())


@pytest.mark.parametrize("method", METHODS)
def test_lower_levels_with_no_slip_change_nothing(method):
    scatter = np.random.default_rng(2).lognormal(0, 0.4, (20, 3))

    def design(levels):
        study = make_study(method, levels=levels)
        # Below the first slip a kernel leaves round-off, spread over many decades.
        runs = make_levels(study, lambda im: im * scatter if im > 0.02 else 1e-14 * scatter**12)
        abacus = run_chain(study, runs).abacus
        return [abacus[f"design_value{end}"].item() for end in ("", "_low", "_high")]

    assert design([0.001, 0.005, 0.01, *LEVELS]) == pytest.approx(design(LEVELS), rel=1e-6)
