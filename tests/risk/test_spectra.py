import numpy as np
import pytest
from risk.problems import ideal_scatter, make_levels, make_study, run_chain, true_value

from isoabacus.risk.spectra import uniform_rate_spectra

MODEL = {"pier_period": [0.1, 0.2, 0.3], "mass_ratio": [0.1, 0.2]}
FACTOR = np.array([[1.0, 1.1], [0.8, 1.2], [0.5, 0.5]])
SPECTRA = {"along": "pier_period", "rates": [0.008, 1e-4], "ratio_to": {"mass_ratio": 0.1}}


@pytest.fixture(scope="module")
def chain():
    study = make_study(model=MODEL, spectra=SPECTRA, design={"target": {"annual_rate": 1e-4}})
    scatter = FACTOR[..., None, None] * np.exp(ideal_scatter())
    result = run_chain(study, make_levels(study, lambda im: im * scatter))
    result.spectra = uniform_rate_spectra(result.demand, result.hazard, study)
    return result


def test_spectra_are_roots_of_the_demand_hazard(chain):
    spectra = chain.spectra.sel(demand="pier_top")
    expected = FACTOR[..., None] * true_value(np.array([1e-4, 0.008]))
    np.testing.assert_allclose(spectra.spectrum, expected, rtol=1e-5)
    assert (spectra.status == "ok").all()
    assert chain.spectra.attrs["ratio_to"] == "mass_ratio = 0.1"


def test_spectra_and_the_abacus_agree(chain):
    spectra = chain.spectra.sel(demand="bearing_pier", rate=1e-4)
    for end in ("", "_low", "_high"):
        found = chain.abacus[f"design_value{end}"][0]
        np.testing.assert_allclose(spectra[f"spectrum{end}"], found, rtol=1e-3)


def test_one_quantity_has_one_interval_where_the_hazard_curve_has_a_knee():
    study = make_study(model=MODEL, spectra=SPECTRA, design={"target": {"annual_rate": 1e-4}})

    def yielding(im):
        elastic = im * np.exp(ideal_scatter(12))
        return np.where(elastic > 0.25, 4 * elastic, elastic)

    chain = run_chain(study, make_levels(study, yielding))
    spectra = uniform_rate_spectra(chain.demand, chain.hazard, study)
    for end in ("_low", "_high"):
        found = spectra[f"spectrum{end}"].sel(demand="bearing_pier", rate=1e-4)
        np.testing.assert_allclose(found, chain.abacus[f"design_value{end}"][0], rtol=1e-9)


def test_what_two_systems_share_cancels_in_their_ratio(chain):
    spectra = chain.spectra.sel(demand="pier_top", rate=0.008)
    assert (spectra.spectrum_high > 1.15 * spectra.spectrum_low).all()
    for end in ("", "_low", "_high"):
        np.testing.assert_allclose(spectra[f"ratio{end}"], FACTOR / FACTOR[:, :1], rtol=1e-3)


def test_an_ordinate_that_collapse_alone_exceeds_has_no_value():
    study = make_study(model=MODEL, spectra=SPECTRA)
    chain = run_chain(study, make_levels(study, status=lambda im: im > 0.15))
    spectra = uniform_rate_spectra(chain.demand, chain.hazard, study)
    assert (spectra.status.sel(rate=1e-4) == "collapse_governs").all()
    assert spectra.ratio.sel(rate=1e-4).isnull().all()
    assert spectra.ratio.sel(rate=0.008).notnull().all()


def test_a_study_that_asks_for_none_gets_none(chain):
    assert uniform_rate_spectra(chain.demand, chain.hazard, make_study()) is None
