import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isoabacus.errors import InputError
from isoabacus.hazard.curve import TAILS, HazardCurve, available_tails, hazard_curve
from isoabacus.hazard.levels import auto_levels, ladder

IM = np.geomspace(0.05, 0.8, 9)


def parabola(im):
    return 1e-4 * np.exp(-2.5 * np.log(im) - 0.2 * np.log(im) ** 2)


def table(levels, rates, **keys):
    curve = {"period": 1.0, "levels": list(levels), "annual_rate": list(rates)}
    return {"type": "table", "measure": "sa", "curves": [curve], **keys}


def test_points_are_joined_in_log_log():
    curve = HazardCurve([0.1, 0.4, 0.8], [1e-2, 1e-4, 1e-6])
    assert curve.rate([0.1, 0.2, 0.4]) == pytest.approx([1e-2, 1e-3, 1e-4])
    assert curve.intensity(1e-3) == pytest.approx(0.2)
    assert curve.rate(0.05) == pytest.approx(0.1)


@pytest.mark.parametrize("fitted", [False, True])
def test_quadratic_tail_continues_a_parabola(fitted):
    curve = HazardCurve(IM, parabola(IM), "quadratic", fitted=fitted)
    assert curve.rate([2.0, 10.0]) == pytest.approx(parabola(np.array([2.0, 10.0])), 1e-9, 0)


def test_a_fit_is_flat_below_its_vertex():
    curve, vertex = HazardCurve(IM, parabola(IM), "quadratic", fitted=True), np.exp(-2.5 / 0.4)
    assert curve.support[0] == pytest.approx(vertex)
    assert curve.rate([1e-9, vertex, 0.01]) == pytest.approx(
        parabola(np.array([vertex, vertex, 0.01]))
    )


@pytest.mark.parametrize("fitted", [False, True])
def test_a_parabola_that_opens_upward_is_continued_by_its_tangent(fitted):
    x = np.log(IM / IM[-1])
    curve = HazardCurve(IM, 1e-4 * np.exp(-x + 0.3 * x**2), "quadratic", fitted=fitted)
    assert curve.rate(100 * IM[-1]) == pytest.approx(1e-6)


def test_power_law_and_cap():
    points = [0.1, 0.2, 0.4], [1e-2, 1e-3, 1e-5]
    assert HazardCurve(*points, "power_law").rate(0.8) == pytest.approx(1e-7)
    capped = HazardCurve(*points, "cap")
    assert capped.support[1] == 0.4
    assert capped.rate([np.exp(np.log(0.4)), 0.401]) == pytest.approx([1e-5, 0])
    assert capped.intensity(1e-9) == pytest.approx(0.4)


def test_tails_of_a_fit_differ_only_beyond_the_data():
    noisy = parabola(IM) * (1 + 0.1 * np.sin(np.arange(9)))
    within = np.geomspace(1e-3, IM[-1], 50)
    first, *others = (HazardCurve(IM, noisy, tail, fitted=True).rate(within) for tail in TAILS)
    assert all(np.array_equal(first, other) for other in others)


@pytest.mark.parametrize("tail", TAILS)
def test_a_curve_that_ends_in_zero_takes_no_tail(hazard, tail):
    dataset = hazard(table([0.1, 0.2, 0.4, 0.8], [1e-2, 1e-3, 0, 0], tail=tail))
    curve = hazard_curve(dataset, 1.0)
    assert curve.rate([0.2, 0.4, 0.41]) == pytest.approx([1e-3, 1e-4, 0])
    assert curve.data_range[1] == curve.support[1] == 0.4
    assert "they hide risk" in dataset.attrs["notices"]


def test_two_points_support_no_quadratic(hazard):
    assert available_tails(hazard(table([0.1, 0.2], [1e-2, 1e-3])), 1.0) == ["power_law", "cap"]
    with pytest.raises(InputError, match="three points"):
        hazard(table([0.1, 0.2], [1e-2, 1e-3], tail="quadratic"))


def test_a_period_that_the_dataset_lacks_is_refused(hazard):
    with pytest.raises(InputError, match=r"no curve for a period of 1\.1 s"):
        hazard_curve(hazard(table([0.1, 0.2], [1e-2, 1e-3])), 1.1)


@given(
    steps=st.lists(st.tuples(st.floats(0.02, 1), st.floats(0.01, 3)), min_size=3, max_size=12),
    tail=st.sampled_from(TAILS),
    fitted=st.booleans(),
)
def test_any_curve_falls_is_continuous_and_inverts(steps, tail, fitted):
    x, y = np.cumsum(steps, axis=0).T
    im = 0.01 * np.exp(x)
    curve = HazardCurve(im, np.exp(-y), tail, fitted=fitted)
    rates = curve.rate(np.geomspace(1e-8, 1e8, 2000))
    assert np.isfinite(rates).all()
    assert (np.diff(rates) <= 1e-12 * rates[1:]).all()
    for end in im[[0, -1]][: 1 if tail == "cap" else 2]:
        assert curve.rate(end * (1 + 1e-9)) == pytest.approx(curve.rate(end * (1 - 1e-9)), 1e-5, 0)
    rate = curve.rate(np.sqrt(im[-1] * im[-2]))
    assert curve.rate(curve.intensity(rate)) == pytest.approx(rate, rel=1e-9, abs=0)


def test_the_ladder_is_two_to_the_thirds():
    assert [ladder(k) for k in range(-30, 30)] == pytest.approx(
        2 ** (np.arange(-30, 30) / 3), 1e-14
    )


def test_auto_levels_bracket_the_two_rates(hazard):
    # H = 1e-4/im² is 0.1 at 0.0316 and 1e-6 at 10.
    levels = auto_levels(hazard(table([0.1, 1.0], [1e-2, 1e-4])), 1e-4)
    assert levels == [ladder(k) for k in range(-15, 11)]
    assert levels[0] <= 0.0316 < levels[1]
    assert levels[-2] < 10 <= levels[-1]


def test_auto_levels_on_a_curve_that_reaches_neither_rate(hazard):
    plateau = table([0.01, 0.1, 0.2, 0.4, 0.8], [3e-3, 3e-3, 1e-3, 1e-4, 0])
    levels = auto_levels(hazard(plateau), 1e-5)
    assert levels[0] < 0.105 < levels[1]
    assert levels[-2] < 0.8 <= levels[-1]
    assert len(auto_levels(hazard(plateau), 10.0)) == 4
