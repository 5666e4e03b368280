"""A bridge deck on friction pendulum bearings, over an abutment and a flexible pier."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from isoabacus.constants import G
from isoabacus.models.base import Array, Demand, History, Parameter, Series, Stepping, Values
from isoabacus.models.friction import BEARING_FLOOR, NO_SLIP, friction_constants, pendulum_radius
from isoabacus.models.kernel import Counts, KernelModel, Trace, work_done
from isoabacus.models.oscillator import exact_step


def _radius(values: Values) -> Array:
    return pendulum_radius(values["isolation_period"])


def pier_height(values: Values) -> Array:
    """The height of a uniform cantilever with the pier's mass, rigidity and first period."""
    mass = values["mass_ratio"] * values["deck_mass"]
    frequency = 2 * np.pi / values["pier_period"]
    return np.cbrt(1.875**4 * values["pier_rigidity"] / (mass * frequency**2))


def _modes(values: Values, count: int) -> tuple[Array, Array, Array, Array]:
    angle = (2 * np.arange(count) + 1) * np.pi / (2 * count + 1)
    ratio = np.sin(angle / 2) / np.sin(angle[0] / 2)
    shape = np.sin(np.outer(np.arange(1, count + 1), angle)) / np.sin(count * angle)
    mass = (shape**2).mean(axis=0)
    return (
        2 * np.pi / values["pier_period"][:, None] * ratio,
        values["pier_damping"][:, None] * ratio,
        values["mass_ratio"][:, None] * mass,
        shape.mean(axis=0) / mass,
    )


class FpsBridge(KernelModel):
    """A rigid deck that rests half on a rigid abutment and half on a pier (Potì 2018)."""

    name = "fps_bridge"
    title = "Bridge deck on friction pendulum bearings"
    parameters = (
        Parameter("pier_period", "s", "pier period", at_least=0.01, at_most=5),
        Parameter("isolation_period", "s", "isolation period", at_least=0.5, at_most=20),
        Parameter("mass_ratio", "1", "pier mass over deck mass", at_least=0.01, at_most=2),
        Parameter("friction", "1", "friction coefficient at high speed", at_least=0, at_most=0.5),
        Parameter("friction_ratio", "1", "friction at high speed over that at rest", 3, at_least=1),
        Parameter("friction_rate", "s/m", "rate of friction's rise with speed", 30, at_least=0),
        Parameter("pier_damping", "1", "pier damping ratio", 0.05, at_least=0, at_most=1),
        Parameter(
            "pier_masses", "1", "masses in the pier", 5, at_least=1, at_most=50, integer=True
        ),
        Parameter("deck_mass", "kg", "deck mass", 771_120, above=0),
        Parameter("pier_rigidity", "N m2", "flexural rigidity of the pier", 1.32e10, above=0),
    )
    demands = (
        Demand("bearing_pier", "m", "pier bearing displacement", NO_SLIP, BEARING_FLOOR, _radius),
        Demand(
            "bearing_abutment",
            "m",
            "abutment bearing displacement",
            NO_SLIP,
            BEARING_FLOOR,
            _radius,
        ),
        Demand("pier_top", "m", "pier top displacement"),
        Demand("pier_drift", "1", "pier drift ratio"),
    )

    def longest_step(self, values: Values) -> ArrayLike:
        return 0.0025

    def size(self, values: Values, stepping: Stepping) -> ArrayLike:
        return values["pier_masses"]

    def step_cost(self, size: Counts) -> ArrayLike:
        return 1 + size / 4

    def constants(self, values: Values, step: float, size: int) -> Mapping[str, ArrayLike]:
        frequency, damping, mass, participation = _modes(values, size)
        x, v = exact_step(frequency, damping, step)
        top_vf = (v.load / mass).sum(axis=1)
        cross = step / (step + top_vf)
        return {
            **friction_constants(values, G / 2),
            "half_step": step / 2,
            "spring": G / 2 / _radius(values),
            "deck_xv": step,
            "deck_xf": step**2 / 2,
            "deck_xr": step**2 / 12,
            "deck_vf": step,
            "top_vf": top_vf,
            "stop_pier": 1 / (step + top_vf),
            "stop_abutment": 1 / step,
            "cross_pier": cross,
            "cross_abutment": 1.0,
            "gain": 1 / (1 - cross),
            "xx": x.displacement,
            "xv": x.velocity,
            "xf": x.load / mass,
            "xg": -x.load * participation,
            "xr": -x.ramp * participation,
            "vx": v.displacement,
            "vv": v.velocity,
            "vf": v.load / mass,
            "vg": -v.load * participation,
            "vr": -v.ramp * participation,
        }

    def demands_from(self, peaks: dict[str, Array], values: Values) -> Mapping[str, Array]:
        return {**peaks, "pier_drift": peaks["pier_top"] / pier_height(values)}

    def describe(self, trace: Trace, values: Mapping[str, float]) -> History:
        one = {name: np.array([value]) for name, value in values.items()}
        state, ground, deck_mass = trace.state, trace.ground[0], values["deck_mass"]
        frequency, damping, mass, participation = (a.ravel() for a in _modes(one, trace.size))
        mode, speed = state["mode"][:, : trace.size], state["mode_speed"][:, : trace.size]
        slip = {"pier": state["deck"] - state["top"], "abutment": state["deck"]}
        spring = G / 2 / _radius(one)[0]
        series = {"ground_acceleration": Series(ground, "m/s2", "ground acceleration")}
        for place, displacement in slip.items():
            force = deck_mass * (spring * displacement + state[f"{place}_friction"])
            series[f"bearing_{place}"] = Series(displacement, "m", f"{place} bearing displacement")
            series[f"force_{place}"] = Series(force, "N", f"{place} bearing force")
        series["pier_top"] = Series(state["top"], "m", "pier top displacement")
        rubbing = sum(state[f"{place}_friction"][1:] * np.diff(slip[place]) for place in slip)
        viscous = (speed[1:] + speed[:-1]) * np.diff(mode, axis=0) @ (mass * damping * frequency)
        energy = {
            "input": work_done(-ground, state["deck"] + mode @ (mass * participation)),
            "kinetic": (state["deck_speed"] ** 2 + speed**2 @ mass) / 2,
            "potential": (
                spring * sum(x**2 for x in slip.values()) + mode**2 @ (mass * frequency**2)
            )
            / 2,
            "friction": np.append(0, np.cumsum(rubbing)),
            "damping": np.append(0, np.cumsum(viscous)),
        }
        return History(
            trace.time,
            series,
            [(f"bearing_{place}", f"force_{place}") for place in slip],
            {name: Series(deck_mass * e, "J", f"{name} energy") for name, e in energy.items()},
        )


MODEL = FpsBridge()
