"""Latin hypercube samples, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats
from support.studies import ROOT, miniature

from isoabacus import load_study, parse_study

LOG_STD = np.sqrt(np.log(1 + 0.25**2))


def sampled(samples=50, placement="midpoint", seed=1, **parameters):
    changes = {f"model__{name}": value for name, value in parameters.items()}
    sampling = {"samples": samples, "placement": placement, "seed": seed}
    return parse_study(miniature(sampling=sampling, **changes))


def test_the_thesis_friction_samples():
    friction = load_study(ROOT / "config/bridge.yaml").samples["friction"]
    assert friction[[0, 7, 14]] == pytest.approx([0.0149, 0.03, 0.0451], abs=5e-5)


@pytest.mark.parametrize(
    ("config", "law", "bounds"),
    [
        ({"distribution": "normal", "mean": 0.04, "std": 0.01}, stats.norm(0.04, 0.01), None),
        (
            {"distribution": "normal", "mean": 0.04, "std": 0.02},
            stats.norm(0.04, 0.02),
            [0.03, 0.1],
        ),
        (
            {"distribution": "lognormal", "median": 0.04, "dispersion": 0.3},
            stats.lognorm(0.3, scale=0.04),
            [0.0, 0.05],
        ),
        (
            {"distribution": "lognormal", "mean": 0.04, "std": 0.01},
            stats.lognorm(LOG_STD, scale=0.04 * np.exp(-(LOG_STD**2) / 2)),
            None,
        ),
        (
            {"distribution": "uniform", "low": 0.01, "high": 0.05},
            stats.uniform(0.01, 0.04),
            [0.02, 1],
        ),
        ({"distribution": "uniform"}, stats.uniform(0.01, 0.04), [0.01, 0.05]),
    ],
)
def test_midpoints_and_means(config, law, bounds):
    study = sampled(friction=config | {"bounds": bounds})
    low, high = law.cdf(bounds) if bounds else (0, 1)
    expected = law.ppf(low + (high - low) * (np.arange(50) + 0.5) / 50)
    assert study.samples["friction"] == pytest.approx(expected, rel=1e-9)
    first, last = law.ppf([max(low, 1e-14), min(high, 1 - 1e-14)])
    assert study.means["friction"] == pytest.approx(law.expect(lb=first, ub=last, conditional=True))


def test_random_placement_fills_each_stratum_once_and_pairs_them_at_random():
    unit = {"distribution": "uniform", "low": 0.1, "high": 0.2}
    study = sampled(400, "random", friction=unit, mass_ratio=unit, pier_damping=unit)
    columns = np.array(list(study.samples.values()))
    for column in columns:
        assert sorted(((column - 0.1) * 4000).astype(int)) == list(range(400))
    assert np.abs(np.corrcoef(columns) - np.eye(3)).max() < 0.2  # four standard errors
    again = sampled(400, "random", friction=unit, mass_ratio=unit, pier_damping=unit)
    other = sampled(400, "random", 2, friction=unit, mass_ratio=unit, pier_damping=unit)
    assert (again.samples["friction"] == study.samples["friction"]).all()
    assert (other.samples["friction"] != study.samples["friction"]).all()


def test_a_whole_number_is_rounded_and_no_distribution_means_one_sample():
    study = sampled(8, pier_masses={"distribution": "uniform", "low": 1.5, "high": 5.5})
    assert sorted(study.samples["pier_masses"]) == [2, 2, 3, 3, 4, 4, 5, 5]
    assert sampled(friction=0.03).sample_count == 1
