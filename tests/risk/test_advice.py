import numpy as np
import pytest
from risk.problems import (
    K0,
    TARGET,
    TARGET_RATE,
    K,
    ideal_scatter,
    make_levels,
    make_study,
    run_chain,
    true_value,
)

from isoabacus.notices import notices_of
from isoabacus.risk.status import Outcome, explain

NARROW = [0.1, 0.15, 0.2]


def test_a_sound_study_warns_only_that_it_is_for_one_direction():
    chain = run_chain(make_study())
    assert list(chain.said) == ["one_direction"] and chain.abacus.one_direction.all()
    assert "about 1.5 times the travel" in chain.said["one_direction"]
    assert run_chain(make_study(limit_states={"pier_top": [0.3]})).said == {}


def test_a_config_with_no_method_keeps_its_default_and_hears_of_the_better_one():
    silent, explicit = (
        run_chain(make_study(fragility={})),
        run_chain(make_study("probit_regression")),
    )
    assert silent.abacus.design_value == explicit.abacus.design_value
    assert "effective_intensity" in silent.said["default_method"]
    assert "default_method" not in explicit.said


@pytest.mark.parametrize(
    ("points", "side", "other", "remedy"),
    [
        ((0.02, 0.05, 0.1), "above", "below", "hazard.tail"),
        ((1.0, 5.0, 20.0), "below", "above", "shorter"),
    ],
)
def test_extrapolated_hazard_says_on_which_side(points, side, other, remedy):
    chain = run_chain(make_study(points=points))
    said = chain.said["extrapolated_hazard"]
    assert side in said and other not in said and remedy in said
    assert ("hazard.tail" in said) == (side == "above")
    assert chain.abacus[f"share_{side}_hazard"] > 0.9 > 0.05 > chain.abacus[f"share_{other}_hazard"]


def test_a_tail_that_changes_no_design_value_is_only_a_note():
    """With little scatter, shaking at the last point exceeds the design value for certain."""
    last = 1.8 * true_value(TARGET_RATE, 0.1)
    study = make_study(points=(0.02, 0.1, last))
    levels = make_levels(study, lambda im: im * np.exp(ideal_scatter(dispersion=0.1)))
    abacus = run_chain(study, levels).abacus
    assert abacus.share_above_hazard == pytest.approx(K0 * last**-K / TARGET_RATE, rel=0.01)
    [notice] = (n for n in notices_of(abacus) if n.code == "extrapolated_hazard")
    assert not notice.warning and notice.message.endswith("No other tail changes them by 1%.")


def test_no_status_recommends_direct():
    assert not any("direct" in explain(outcome.name.lower()) for outcome in Outcome)


def test_each_extrapolation_names_its_remedy():
    limits = {"bearing_pier": [0.15, 0.2]}
    study = make_study("probit_regression", None, NARROW, (0.02, 0.05, 0.1), limit_states=limits)
    chain = run_chain(study)
    assert "`intensity.levels: auto`" in chain.said["unsimulated_intensity"]
    assert "`hazard.tail`" in chain.said["extrapolated_hazard"]
    assert "with `cap`" in chain.said["extrapolated_hazard"]
    assert "`limit_states`" in chain.said["line_extrapolated"]
    assert chain.abacus.line_extrapolated.item()


@pytest.mark.parametrize(("last", "warned"), [(0.2, True), (5.0, False)])
def test_a_cap_that_holds_the_design_value_down_is_warned_of(last, warned):
    hazard = make_study(points=(0.02, 0.1, last)).resolved()["hazard"] | {"tail": "cap"}
    chain = run_chain(make_study(hazard=hazard))
    assert ("capped_hazard" in chain.said) == warned
    assert (chain.abacus.design_value.item() < 0.9 * true_value(TARGET_RATE)) == warned


def test_advice_never_names_a_setting_that_is_in_force():
    study = make_study(levels="auto")
    said = run_chain(study, make_levels(study, levels=NARROW)).said
    assert "`intensity.levels`" in said["unsimulated_intensity"]
    assert not any("auto" in text or "method: direct" in text for text in said.values())


def test_rates_are_warned_of_when_there_is_no_design_value_to_warn_of():
    said = run_chain(make_study(levels=NARROW, design={})).said
    assert "4 of 4 limit-state rates" in said["unsimulated_intensity"]


def test_displacements_past_the_pendulum_law_and_past_the_radius():
    chain = run_chain(make_study(model={"isolation_period": [1, 2, 4]}))
    said = chain.said["bearing_cannot_exist"]
    assert said.startswith("2 of 3")
    assert (
        "1 of them cannot be built: the worst must travel 0.41 m, and its radius is 0.25 m" in said
    )
    assert "`model.isolation_period`" in said
    assert "beyond_pendulum_law" in run_chain(make_study(model={"isolation_period": 2})).said


def test_a_demand_that_is_only_checked_does_not_crowd_the_warnings():
    checks = [{"value": value, "target": 0.1} for value in (2.0, 3.0)]
    limits = {"bearing_pier": [0.3, 0.5], "pier_top": checks}
    abacus = run_chain(make_study("probit_regression", limit_states=limits)).abacus
    assert abacus.design_status.values.tolist() == ["ok", "thresholds_too_large"]
    assert [(n.code, n.warning) for n in notices_of(abacus)][1:] == [("no_design_value", False)]
    assert notices_of(abacus)[1].message.startswith("1 of 1 design values (pier_top) are missing: ")


@pytest.mark.parametrize("method", ["probit_regression", "mle"])
@pytest.mark.parametrize(
    ("thresholds", "verdict"),
    [([0.1, 0.15, 0.2], "too small"), ([0.05, 2.0], "too large"), ([0.3, 0.5], None)],
)
def test_a_line_is_checked_against_the_count(method, thresholds, verdict):
    levels = [0.02 * 2 ** (k / 2) for k in range(17)]
    chain = run_chain(make_study(method, levels=levels, limit_states={"bearing_pier": thresholds}))
    truth = true_value(TARGET_RATE)
    assert chain.abacus.design_value_direct.item() == pytest.approx(truth, rel=1e-4)
    # The largest of 40 runs stops short of the lognormal's tail, so a count is a little lower.
    assert 0.97 * truth < chain.abacus.design_value_counted.item() < truth
    assert chain.abacus.contradicted_by_count.item() == bool(verdict)
    if verdict is None:
        assert "line_disagrees" not in chain.said
    else:
        ratio = (chain.abacus.design_value / chain.abacus.design_value_counted).item()
        assert f"{ratio:.2f} times" in chain.said["line_disagrees"]
        assert verdict in chain.said["line_disagrees"]


def test_large_scale_factors_and_a_demand_that_is_not_lognormal():
    study, two_kinds = make_study(design={"target": 1e-5}), np.sign(ideal_scatter())
    said = run_chain(study, make_levels(study, lambda im: im * 1.3**two_kinds)).said
    assert {"risk_from_scaled_records", "not_lognormal"} <= set(said)


def test_verdicts():
    # The true probabilities are 0.0128, 0.0038, 0.0016 and 0.0008.
    limits = [
        {"name": "service", "value": 0.2, "target": 0.5},
        {"name": "safety", "value": 0.3, "target": {"annual_rate": 1e-5}},
        {"value": 0.4, "target": TARGET},
        0.5,
    ]
    chain = run_chain(make_study(limit_states={"bearing_pier": limits}))
    found = chain.reliability
    assert found.verdict.values.tolist() == ["pass", "fail", "fail", "no_target"]
    assert found.target_in_interval.values.tolist() == [False, False, True, False]
    np.testing.assert_allclose(found.target, [0.5, 1 - np.exp(-5e-4), TARGET, np.nan])
    assert "bearing_pier (safety); bearing_pier (0.4 m)." in chain.said["target_missed"]
    assert chain.said["verdict_uncertain"].startswith("1 of 3")
    unfitted = run_chain(make_study(levels=[0.3], limit_states={"bearing_pier": limits}))
    assert unfitted.reliability.verdict.values.tolist() == ["unknown"] * 3 + ["no_target"]
