"""The bearings' laws in a test machine, and `isoabacus bearing`."""

import csv
import math

import numpy as np
import pytest
import typer
import yaml
from scipy.integrate import solve_ivp
from typer.testing import CliRunner

from isoabacus.cli import bearing as command_line
from isoabacus.constants import G
from isoabacus.errors import InputError
from isoabacus.models.bearing_machine import Loop, cycles_of, drive, sine
from isoabacus.models.isolated_structure import MODEL
from isoabacus.records.bearing_test import read_bearing_test

SPRING, INNER = (2 * math.pi / 3) ** 2 / G, (2 * math.pi / 1.5) ** 2 / G
COULOMB = {"isolation_period": 3, "friction": 0.06, "friction_ratio": 1}


def loop_of(bearing, values, time, travel):
    return drive(MODEL.set_up_for({"bearing": bearing, **values}), values, time, travel)


@pytest.mark.parametrize(
    ("bearing", "values", "strength", "energy"),
    [
        ("pendulum", COULOMB, 0.06, 4 * 0.06 * 0.3),
        ("lead_rubber", {"isolation_period": 3, "strength": 0.06}, 0.06, 4 * 0.06 * 0.285),
        (
            "triple_pendulum",
            COULOMB | {"inner_period": 1.5, "inner_friction": 0.02},
            0.02 + 0.04 * (1 - SPRING / INNER),
            4 * 0.02 * 0.3 + 4 * 0.04 * (1 - SPRING / INNER) * (0.3 - 0.04 / INNER),
        ),
    ],
)
def test_a_cycle_has_the_closed_forms(isa, bearing, values, strength, energy):
    cycles = cycles_of(loop_of(bearing, values, *sine(0.3, 2, 3)))
    force = strength + SPRING * 0.3
    assert len(cycles) == 3
    for cycle in cycles[1:]:
        assert cycle.stiffness == pytest.approx(force / 0.3, rel=2e-3)
        assert cycle.energy == pytest.approx(energy, rel=2e-3)
        assert cycle.damping == pytest.approx(energy / (2 * math.pi * force * 0.3), rel=3e-3)


def test_a_dashpot_and_a_stop_are_in_the_machine_and_the_structure_is_not():
    structure = {"storeys": 3, "structure_period": 0.4, "pier_period": 0.3, "pier_mass_ratio": 0.2}
    values = COULOMB | structure | {"bearing_damping": 0.1, "stop_gap": 0.2, "stop_period": 1.5}
    loop = loop_of("pendulum", values, *sine(0.3, 3, 2))
    viscous = 2 * math.pi * 0.1 * SPRING * 0.3**2
    assert cycles_of(loop)[1].energy == pytest.approx(4 * 0.06 * 0.3 + viscous, rel=2e-3)
    at_the_end = loop.force[loop.travel.argmax() - 2]
    assert at_the_end == pytest.approx(0.06 + SPRING * 0.3 + INNER * 0.1, rel=2e-3)


@pytest.mark.parametrize("surfaces", [1, 2])
def test_a_constant_flux_gives_the_closed_form_temperature(isa, surfaces):
    """The flux is too weak to soften the surface, and the slider never leaves the centre."""
    slider = {"contact_pressure": 1e6, "slider_radius": 1, "surfaces": surfaces}
    time = np.linspace(0, 100, 20_001)
    loop = loop_of("pendulum", COULOMB | slider | {"friction": 0.005}, time, 0.008 * time)
    flux = 0.005 * 1e6 * 0.008 / surfaces
    expected = 2 * flux * np.sqrt(4.44e-6 * time / math.pi) / 18
    np.testing.assert_allclose(loop.temperature[10:], expected[10:], rtol=0.01)


def test_the_lead_core_follows_its_equation_early_and_late():
    radius, height, stress, shims, speed = 0.03, 0.2, 1.2e7, 0.06, 0.01

    def warming(time, rise):
        tau = 1.41e-5 * time / radius**2
        if tau < 0.6:
            series = 2 - tau / 4 - (tau / 4) ** 2 - 3.75 * (tau / 4) ** 3
            plates = 2 * math.sqrt(tau / math.pi) - tau / math.pi * series
        else:
            series = 1 - 1 / (12 * tau) + 1 / (6 * (4 * tau) ** 2) - 1 / (12 * (4 * tau) ** 3)
            plates = 8 / (3 * math.pi) - series / (2 * math.sqrt(math.pi * tau))
        loss = 50 * rise / radius * (1 / plates + 1.274 * shims / radius * tau ** (-1 / 3))
        return (stress * np.exp(-0.0069 * rise) * speed - loss) / (11200 * 130 * height)

    core = {"lead_radius": radius, "lead_height": height, "shim_thickness": shims}
    values = core | {"lead_yield_stress": stress, "isolation_period": 3, "strength": 0.06}
    time = np.linspace(0, 200, 20_001)
    loop = loop_of("lead_rubber", values, time, speed * time)
    yields = 0.015 / speed
    exact = solve_ivp(warming, (yields, 200), [0.0], t_eval=time[1000::1000], rtol=1e-8).y[0]
    assert loop.temperature[1000::1000] == pytest.approx(exact, rel=0.003)
    core_force = loop.force[-1] - SPRING * 2
    assert core_force == pytest.approx(0.06 * math.exp(-0.0069 * exact[-1]), rel=0.003)


def test_noise_and_a_part_of_a_cycle_are_no_cycles():
    time = np.linspace(0, 3.4, 3401)
    travel = -0.1 * np.sin(2 * np.pi * time) + 5e-4 * np.sin(2000 * time)
    ends = [cycle.samples.stop for cycle in cycles_of(Loop(time, travel, travel))]
    assert ends == pytest.approx([1001, 2001, 3001], abs=2)


@pytest.mark.parametrize(
    ("head", "row", "dt"),
    [
        ("", "{t} {m} {n}", None),
        ("", "{m}\t{n}", 0.5),
        ("Force [kN];Displacement [mm];Time [s]\n", "{kn};{mm};{t}", None),
        ("Test 7\ndisp (mm) load (kN)\n", "{mm} {kn}", 0.5),
        ("travel（m）,force（kN）\n", "{m},{kn}", 0.5),
        ("# time_s,travel_mm,force_kN\n", "{t},{mm},{kn}", None),
        ("time,displacement,force\ns,mm,kN\n", "{t},{mm},{kn}", None),
    ],
)
def test_files_of_a_test(tmp_path, head, row, dt):
    travel = [0.0, 0.125, 0.0, -0.125, 0.0]
    rows = [row.format(t=i / 2, m=m, mm=1e3 * m, n=8e3 * m, kn=8 * m) for i, m in enumerate(travel)]
    (path := tmp_path / "test.csv").write_text(head + "\n".join(rows))
    test = read_bearing_test(path, dt)
    assert test.time.tolist() == [0, 0.5, 1, 1.5, 2]
    assert test.travel.tolist() == travel
    assert test.force.tolist() == [0, 1000, 0, -1000, 0]


@pytest.mark.parametrize(
    ("text", "dt", "words"),
    [
        ("0\n0.1\n0\n", None, "one column, and no --dt"),
        ("0 0\n0.1 5\n0 0\n", None, "line 3: the time does not increase"),
        ("0 0\n0.1 0.2\n0.2 0\n", 0.1, "never turns back"),
        ("0\n115\n0\n", 0.1, "reaches 115 m"),
        ("0.1\n0\n0.1\n", 0.1, "starts from the centre"),
        ("t (s),u (ft)\n0,0.0\n1,0.1\n2,0.0\n", None, "unit of 'u \\(ft\\)' is not known"),
        ("t,u\n0,0.0\n1,0.1\n2,0.0\n", 0.1, "has a column of times"),
        ("a,b\n0,0.0\n1,0.1\n2,0.0\n", None, "which column is the displacement"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, dt, words):
    (path := tmp_path / "test.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_bearing_test(path, dt)


def run_command(folder, model, *arguments):
    config = {
        "name": "test",
        "model": {"type": "isolated_structure", **model},
        "records": [{"files": "never read"}],
        "intensity": {"measure": "pga", "levels": [0.1, 0.2]},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(config))
    app = typer.Typer()
    app.command()(command_line.command)
    words = [folder / "study.yaml", "--out", folder / "out", *arguments]
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    with next(folder.glob("out/*_cycles.csv")).open() as file:
        rows = list(csv.DictReader(file))
    return result.output, {name: [float(row[name]) for row in rows] for name in rows[0]}


def test_the_command_with_a_sine(tmp_path):
    model = COULOMB | {"friction": [0.04, 0.08], "isolation_period": [2, 3]}
    options = ("isolation_period=3", "--amplitude", 0.3, "--cycles", 2, "--weight", 2e6)
    output, cycles = run_command(tmp_path, model, *options)
    assert "2 cycles of ±0.3 m at a period of 3 s" in output
    assert cycles["energy (kJ)"] == pytest.approx([2000 * 4 * 0.04 * 0.3] * 2, rel=3e-3)
    assert cycles["stiffness (kN/m)"][1] == pytest.approx(2000 * (SPRING + 0.04 / 0.3), rel=3e-3)
    assert sorted(path.suffix for path in tmp_path.glob("out/*")) == [
        ".csv",
        ".csv",
        ".pdf",
        ".png",
    ]


@pytest.mark.parametrize(("weight", "kilonewtons"), [("4000kN", 4000), (4000, 4)])
def test_the_command_takes_units_and_questions_a_bare_light_load(tmp_path, weight, kilonewtons):
    model = COULOMB | {"friction": 0.04}
    output, cycles = run_command(tmp_path, model, "--amplitude", "300mm", "--weight", weight)
    assert cycles["energy (kJ)"][0] == pytest.approx(kilonewtons * 4 * 0.04 * 0.3, rel=3e-3)
    assert ("write --weight 4000kN" in output) == (kilonewtons == 4)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "no travel"),
        (("--amplitude", "3kN"), "--amplitude: '3kN' has the wrong dimension"),
        (("--amplitude", "far"), "--amplitude: expected one number"),
        (("--amplitude", 300), "from 0.001 to 3 m"),
        (("--amplitude", "nan"), "--amplitude is nan"),
        (("--displacements", "x", "--cycles", 2), "belongs to a sine"),
        (("--amplitude", 0.1, "strength=0.1"), "belongs to a `lead_rubber`"),
    ],
)
def test_the_command_refuses_bad_options(tmp_path, arguments, words):
    with pytest.raises(InputError, match=words):
        run_command(tmp_path, COULOMB, *arguments)


def test_the_measured_lead_rubber_bearing(tmp_path, test_data):
    mass = 150e3  # any will do: every parameter below is in proportion to it
    frequency = math.sqrt(1.128e6 / mass)
    model = {
        "bearing": "lead_rubber",
        "isolation_period": 2 * math.pi / frequency,
        "strength": 207_155 / (mass * G),
        "yield_displacement": 0.00727,
        "bearing_damping": 128e3 / (2 * mass * frequency),
        "lead_radius": 0.06985,
        "lead_height": 0.2238,
        "shim_thickness": 0.0714,
        "lead_yield_stress": 13.51e6,
    }
    file = test_data / "bearing_tests/lead_rubber_25_cycles.txt"
    options = ("--displacements", file, "--dt", 0.01, "--weight", mass * G)
    _, cycles = run_command(tmp_path, model, *options)
    measured = np.array(cycles["measured energy (kJ)"])
    assert measured[[0, 1, 4, 9, 24]] == pytest.approx([92.5, 85.5, 68.7, 57.8, 47.4], rel=0.01)
    assert cycles["energy (kJ)"] == pytest.approx(measured, rel=0.08)
