"""A config in kN and mm is the same study as one in ratios."""

import math

import numpy as np
import pytest

from isoabacus import InputError, load_study, parse_study, run
from isoabacus.study.engineering.slips import slip_notices
from isoabacus.study.engineering.translation import plain_config


def study(model, **sections):
    return parse_study(
        {
            "name": "400 mm",
            "model": {"type": "isolated_structure", **model},
            "records": [{"set": "p695_far_field"}],
            "intensity": {"measure": "sa", "period": 3, "levels": [0.1, 0.2]},
        }
        | sections
    )


PENDULUM = {"isolation_period": 3, "friction": 0.05}


def test_units_give_exactly_the_numbers_without_them():
    heated = {"contact_pressure": 5e7, "slider_radius": 0.2, "bearing_capacity": 2.2352}
    plain = study(
        PENDULUM
        | heated
        | {"friction": {"distribution": "lognormal", "median": 0.05, "dispersion": 0.1}},
        limit_states={
            "bearing": [0.3, {"value": 0.4, "name": "400 mm", "target": 0.0015}],
            "floor_acceleration": [0.5],
            "temperature": [100],
        },
        solver={"max_step": 0.002},
        hazard={
            "type": "table",
            "measure": "sa",
            "curves": [{"period": 3, "levels": [0.1, 1], "annual_rate": [0.01, 1e-5]}],
        },
        design={"years": 50, "target": {"bearing": 0.0015}},
    )
    written = study(
        {
            "isolation_period": "3 s",
            "contact_pressure": "50 MPa",
            "slider_radius": "200mm",
            "bearing_capacity": "88 in",
        }
        | {"friction": {"distribution": "lognormal", "median": "5%", "dispersion": 0.1}},
        intensity={"measure": "sa", "period": "3000 ms", "levels": ["0.981 m/s2", "0.2 g"]},
        limit_states={
            "bearing": ["30 cm", {"value": "400 mm", "name": "400 mm", "target": "0.15 %"}],
            "floor_acceleration": ["490.5 gal"],
            "temperature": ["100 °C"],
        },
        solver={"max_step": "2 ms"},
        hazard={
            "type": "table",
            "measure": "sa",
            "curves": [
                {
                    "period": "3 s",
                    "levels": ["98.1 cm/s²", 1],
                    "annual_rate": ["0.01 /year", "1e-5 1/yr"],
                }
            ],
        },
        design={"years": "50 years", "target": {"bearing": "0.15%"}},
    )
    assert written.resolved() == plain.resolved()


def test_stiffnesses_and_strengths_by_hand():
    # 9810 kN is 1000 t. Two storeys of 333 t each have ω² = 0.382·k/m.
    found = study(
        {
            "bearing": "lead_rubber",
            "weight": "9810 kN",
            "stiffness": ["4 kN/mm", "9000 kN/m"],
            "strength": "490.5 kN",
        }
        | {
            "pier_weight": "981 kN",
            "pier_stiffness": "90 MN/m",
            "stop_gap": "0.5 m",
            "stop_stiffness": "1e8 N/m",
        }
        | {"storeys": 2, "storey_stiffness": "300 kN/mm", "storey_strength": "1308 kN"},
        limit_states={"base_shear": ["1471.5 kN"]},
    )
    assert found.swept["isolation_period"] == pytest.approx([2 * math.pi / 3, math.pi])
    expected = {
        "strength": 0.05,
        "pier_mass_ratio": 0.1,
        "pier_period": 2 * math.pi / 30,
        "stop_period": 2 * math.pi / 10,
    }
    expected |= {
        "structure_period": 2 * math.pi / math.sqrt((3 - 5**0.5) / 2 * 900),
        "yield_coefficient": 0.2,
    }
    assert {name: found.fixed[name] for name in expected} == pytest.approx(expected)
    assert found.limit_states["base_shear"] == [0.15] and found.design.weight == 9.81e6
    assert parse_study(found.resolved()).resolved() == found.resolved()


def test_a_radius_stands_for_the_period_and_so_does_its_distribution():
    assert study({"radius": "2236.4 mm", "friction": 0.05}).fixed[
        "isolation_period"
    ] == pytest.approx(3, rel=1e-5)
    law = {"distribution": "lognormal", "median": 2.2364, "dispersion": 0.1}
    periods = study({"radius": law, "friction": 0.05}).sampled["isolation_period"]
    assert (periods.median, periods.dispersion) == pytest.approx((3, 0.05), rel=1e-5)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (
            {"isolation_period": "3 m"},
            "isolation_period: '3 m' has the wrong dimension. This must be in s",
        ),
        ({"friction": "5.0e-2"}, "expected a number"),
        ({"friction": "5 e-2"}, "not a unit"),
        ({"friction": "3 degree"}, "wrong dimension"),
        ({"friction": "5 pourcent"}, "not a unit"),
        ({"friction": "5 m**9**9**9"}, "not a unit"),
        ({"weight": "1200 t"}, "weight: '1200 t' has the wrong dimension"),
        ({"weight": "1200 tons"}, "not a unit"),
        ({"weight": ["1 MN", "2 MN"]}, "one force"),
        ({"radius": 2.0}, "radius: this stands for `isolation_period`, which is given too"),
        ({"stop_gap": 0.5, "stop_stiffness": "1 MN/m"}, "needs `weight`"),
        (
            {"isolation_period": None, "radius": 4000},
            "radius: as `isolation_period`, 126.8.* is out of range",
        ),
        ({"isolation_period": None, "radius": -1}, "above zero"),
        (
            {"isolation_period": None, "radius": {"distribution": "normal", "mean": 3, "std": 0.1}},
            "lognormal",
        ),
        ({"bearing": "lead_rubber", "friction": None, "strength": "400 kN"}, "needs a `weight`"),
    ],
)
def test_what_does_not_fit_is_refused(model, words):
    with pytest.raises(InputError, match=words):
        study({name: value for name, value in (PENDULUM | model).items() if value is not None})


def test_a_misspelt_demand_is_named_before_its_unit_is_read():
    with pytest.raises(InputError, match="Did you mean 'base_shear'"):
        study(PENDULUM, limit_states={"base_sheer": ["1800 kN"]})


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("contact_presure", "contact_pressure"),
        ("slider_raduis", "slider_radius"),
        ("pier_mass_ration", "pier_mass_ratio"),
        ("peir_stiffness", "pier_stiffness"),
        ("wieght", "weight"),
        ("raduis", "radius"),
    ],
)
def test_a_misspelt_key_is_named_and_not_the_key_that_needs_it(typed, meant):
    model = {"radius": "4 m", "friction": 0.05, "weight": "12 MN", "pier_stiffness": "50 kN/mm"}
    model |= {"pier_mass_ratio": 0.15, "contact_pressure": "30 MPa", "slider_radius": "250 mm"}
    model[typed] = model.pop(meant)
    with pytest.raises(InputError, match=rf"model\.{typed}: unknown key. Did you mean '{meant}'"):
        study(model)


def test_arrays_tuples_and_ranges_are_lists():
    plain = study({"isolation_period": [2, 3, 4], "friction": 0.05})
    for periods in (np.linspace(2, 4, 3), (2, 3, 4), range(2, 5), list(np.arange(2, 5))):
        given = study({"isolation_period": periods, "friction": np.float64(0.05)})
        assert given.resolved() == plain.resolved()
    with pytest.raises(InputError, match="the path of a config file, not a Study"):
        run(plain)


def test_a_limit_in_kilonewtons_that_is_odd_names_the_weight():
    slipped = study(PENDULUM | {"weight": 120000}, limit_states={"base_shear": ["1500 kN"]})
    [notice] = slip_notices(slipped)
    assert "`model.weight`, which is 120 kN" in notice.message


def test_a_wrong_dimension_names_its_line(tmp_path):
    (path := tmp_path / "study.yaml").write_text(
        "name: x\nmodel:\n  type: isolated_structure\n  radius: 4 kN\n"
    )
    with pytest.raises(InputError, match=r"study.yaml, line 4: model.radius: '4 kN'"):
        load_study(path)


def test_numbers_that_no_structure_has_are_questioned():
    bridge = {"type": "fps_bridge", "pier_period": 0.1, "mass_ratio": 0.15} | PENDULUM
    slipped = study(
        bridge | {"deck_mass": 771}, limit_states={"bearing_pier": [400], "pier_drift": [0.5]}
    )
    said = [notice.message for notice in slip_notices(slipped)]
    assert [message.split(",")[0] for message in said] == [
        "`limit_states.bearing_pier` is 400 m",
        "`limit_states.pier_drift` is 0.5",
        "`model.deck_mass` is 771 kg",
    ]
    meant = study(
        bridge | {"deck_mass": "771 t", "pier_rigidity": "1.32e7 kN m2"},
        limit_states={"bearing_pier": ["400 mm"], "pier_drift": ["0.5%"]},
    )
    assert not list(slip_notices(meant))


def test_a_key_that_names_its_own_unit_is_converted_to_that():
    config = {
        "model": {"type": "safety_factor"},
        "expected_spectrum": {"pga": ["0.1 g"], "unit": "gal"},
    }
    assert plain_config(config)["expected_spectrum"]["pga"] == [98.1]


def test_limits_of_an_own_model_are_in_the_units_that_it_declares():
    model = {
        "type": "python",
        "demands": {"drift": 1, "base_shear": "kN", "heat": "°C"},
        "units": {"damping": "1/s"},
    }
    limits = {"drift": ["0.5%"], "base_shear": ["1.5 MN"], "heat": ["90 °C"]}
    found = plain_config({"model": model, "limit_states": limits})
    assert found == {
        "model": model,
        "limit_states": {"drift": [0.005], "base_shear": [1500], "heat": [90]},
    }
    with pytest.raises(InputError, match="must be in °C"):
        plain_config({"model": model, "limit_states": {"heat": ["200 degF"]}})
