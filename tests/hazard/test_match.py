import numpy as np
import pytest
from pydantic import ValidationError

from isoabacus.errors import InputError
from isoabacus.hazard.curve import hazard_curve
from isoabacus.notices import notices_of

RATES = [1e-2, 1e-3, 1e-5]


def table(levels, measure="sa", **keys):
    curves = [{"period": p, "levels": im, "annual_rate": RATES} for p, im in levels.items()]
    return {"type": "table", "measure": measure, "curves": curves, **keys}


TWO = {1.0: [0.1, 0.2, 0.4], 4.0: [0.025, 0.05, 0.1]}


def test_sa_and_sd_convert_both_ways(hazard):
    sd = 9.81 * 0.2 / (2 * np.pi) ** 2
    assert hazard(table(TWO), "sd")["source_im"][0, 1] == pytest.approx(sd)
    in_cm = table({1.0: [50 * sd, 100 * sd, 200 * sd]}, "sd", unit="cm")
    assert hazard(in_cm, "sa")["source_im"][0].values == pytest.approx(TWO[1.0])


def test_periods_are_interpolated_in_log_log_at_equal_rates(hazard):
    dataset = hazard(table(TWO), periods=[1.0, 2.0, 2.5])
    assert hazard_curve(dataset, 2.0).intensity(RATES) == pytest.approx([0.05, 0.1, 0.2])
    assert hazard_curve(dataset, 2.5).intensity(1e-3) == pytest.approx(0.08)
    assert [(n.code, n.warning) for n in notices_of(dataset)] == [("hazard_interpolated", True)]


def test_interpolation_keeps_to_the_rates_that_both_curves_have(hazard):
    section = table(TWO)
    section["curves"][1]["annual_rate"] = [1e-1, 1e-3, 1e-4]
    rates = hazard(section, periods=[2.0])["source_rate"][0].values
    assert rates == pytest.approx([1e-2, 1e-3, 1e-4])
    section["curves"][1]["annual_rate"] = [1e-6, 1e-7, 1e-8]
    with pytest.raises(InputError, match="share no range"):
        hazard(section, periods=[2.0])


def test_curves_that_end_in_zero_interpolate_to_one_that_does(hazard):
    section = table(TWO)
    for curve in section["curves"]:
        curve["annual_rate"] = [1e-2, 1e-6, 0]
    assert hazard(section, periods=[2.0])["zero_level"].item() == pytest.approx(0.2)


@pytest.mark.parametrize("period", [0.5, 4.1])
def test_a_period_outside_the_curves_is_refused(hazard, period):
    with pytest.raises(InputError, match=f"at {period} s, and the curves cover 1 to 4 s"):
        hazard(table(TWO | {0.0: [0.1, 0.2, 0.3]}), periods=[2.0, period])


def test_other_damping_is_refused_with_both_remedies(hazard):
    with pytest.raises(InputError, match=r"intensity.damping: 0.05.*damping_correction: eta"):
        hazard(table(TWO), damping=0.0)


def test_eta_correction(hazard):
    dataset = hazard(table(TWO, damping_correction="eta"), damping=0.0)
    assert dataset["source_im"][0, 0] == pytest.approx(0.1 * np.sqrt(2))
    assert notices_of(dataset)[0].code == "hazard_damping_corrected"
    back = hazard(table(TWO, damping=0.0, damping_correction="eta"))
    assert back["source_im"][0, 0] == pytest.approx(0.1 / np.sqrt(2))


def test_pga_has_no_damping(hazard):
    dataset = hazard(table({0.0: TWO[1.0]}, "pga", damping_correction="eta"), "pga", damping=0.0)
    assert dataset["source_im"][0, 0] == 0.1


def test_another_measure_is_refused_with_both_remedies(hazard):
    with pytest.raises(InputError, match=r"intensity.measure: pga`, or give the hazard as Sa"):
        hazard(table({0.0: TWO[1.0]}, "pga"), "sd")
    with pytest.raises(InputError, match="to sa or sd, or give a hazard curve for PGA"):
        hazard(table(TWO), "pga")


def test_an_illustrative_hazard_is_labelled(hazard):
    assert notices_of(hazard(table(TWO, illustrative=True)))[0].code == "illustrative_hazard"
    assert notices_of(hazard(table(TWO))) == []


@pytest.mark.parametrize(
    ("curve", "error", "cause"),
    [
        ({"annual_rate": [1e-3, 1e-2]}, InputError, r"curves\[0\].*cannot rise"),
        ({"annual_rate": [1e-3, 1e-3]}, InputError, "different rates"),
        ({"annual_rate": [1e-3, -1.0]}, InputError, "not a possible annual rate"),
        ({"return_period": [0, 475]}, InputError, "not a possible return period"),
        ({"probability": [10, 2], "years": 50}, InputError, "above 1"),
        ({"probability": [0.1, 0.02]}, ValidationError, "go together"),
        ({"annual_rate": [0.1]}, ValidationError, "1 values for 2 levels"),
        ({}, ValidationError, "exactly one"),
    ],
)
def test_bad_tables(hazard, curve, error, cause):
    curves = [{"period": 1.0, "levels": [0.1, 0.2], **curve}]
    with pytest.raises(error, match=cause):
        hazard({"type": "table", "measure": "sa", "curves": curves})
