"""Facts around a table that would otherwise change every result unnoticed."""

import pytest

from isoabacus.errors import InputError
from isoabacus.notices import notices_of

TABLE = "Sa(1.0) (g),annual rate\n0.1,0.01\n0.3,0.001\n0.6,0.0001\n"


@pytest.mark.parametrize(
    ("title", "percent"),
    [
        ("Damping: 2%", 2),
        ("# damping ratio = 0.02", 2),
        ("Damping (%),10", 10),
        ("2.5%-damped spectra", 2.5),
        ("Site A (20 % damping)", 20),
        ("Undamped", 0),
        ("ξ = 10%", 10),
    ],
)
def test_a_damping_above_the_table_must_be_that_of_the_config(from_text, title, percent):
    with pytest.raises(InputError, match=f"above the table states {percent}%"):
        from_text(f"{title}\n{TABLE}")
    stated = from_text(f"{title}\n{TABLE}", damping=percent / 100, damping_correction="eta")
    eta = max(0.55, (10 / (5 + percent)) ** 0.5)
    assert stated.source_im[0, 0] == pytest.approx(0.1 / eta)


@pytest.mark.parametrize(
    "title", ["5% damping; 10% in 50 years", "PoE 10% damping: 5%", "# damping 0.05", "Site 2"]
)
def test_other_titles_change_nothing(from_text, title):
    assert from_text(f"{title}\n{TABLE}").equals(from_text(TABLE))


@pytest.mark.parametrize(
    ("period", "level", "extent"),
    [(1, 300, "more"), (1, 3e-4, "less"), (0.2, 4, None), (0.2, 0.01, None), (10, 1e-4, None)],
)
def test_a_curve_that_no_site_has_is_warned_of(hazard, period, level, extent):
    curve = {"period": period, "levels": [level, 2 * level], "annual_rate": [0.002, 1e-4]}
    found = hazard({"type": "table", "measure": "sa", "curves": [curve]}, periods=[period])
    said = [n.message for n in notices_of(found) if n.code == "implausible_hazard"]
    assert [f"far {extent}" in message for message in said] == [True] * bool(extent)
