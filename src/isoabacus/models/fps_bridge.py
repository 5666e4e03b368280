"""A bridge deck on friction pendulum bearings, over an abutment and a flexible pier."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from isoabacus.constants import G
from isoabacus.errors import InputError
from isoabacus.models.base import Array, Demand, History, Parameter, Series, Stepping, Values
from isoabacus.models.friction import (
    BEARING_FLOOR,
    FRICTION_RATIO,
    NO_SLIP,
    friction_constants,
    pendulum_radius,
)
from isoabacus.models.kernel import Counts, KernelModel, Trace, ahead, work_done
from isoabacus.models.oscillator import leapfrog_step
from isoabacus.models.pier import chain_modes, pier_height, pier_modes

_SHORTEST_STEP = 2e-5
"""In seconds. It leaves room for a step check before float32 round-off starts to show."""

_PIER_AT_REST = 5e-5
"""A pier top that moves less, in metres, is all but held by its stuck bearing. Round-off and
creep, down to 1e-12 m, would otherwise swamp the dispersion of its logarithm."""


def _caution(values: Values) -> Array:
    """2 for a pier that rings for longer than the thesis's, and so gathers more error; else 1.

    What calms a pier is its own damping, and friction's rise with speed.
    """
    calm = (
        (values["pier_damping"] >= 0.04)
        & (values["friction_ratio"] >= 2)
        & (values["friction_rate"] >= 15)
    )
    return np.where(calm, 1.0, 2.0)


def _modes_needed(values: Values) -> Array:
    """Those of the pier up to about 25 Hz, and at least three. Mode j is near (2j − 1)/T."""
    return _caution(values) * np.maximum(3, np.ceil(12.5 * values["pier_period"] + 0.5))


def _viscous_step(values: Values) -> Array:
    """The step that follows friction's rise with speed, which acts as a dashpot on the top."""
    viscosity = values["friction_rate"] * friction_constants(values, G / 2)["drop"]
    masses = np.minimum(values["pier_masses"], 6 * _modes_needed(values))
    with np.errstate(divide="ignore"):
        return 1.2 / (viscosity * (2 + masses / values["mass_ratio"]))


def _radius(values: Values) -> Array:
    return pendulum_radius(values["isolation_period"])


def _bearing(place: str) -> Demand:
    long_name = f"{place} bearing displacement"
    return Demand(f"bearing_{place}", "m", long_name, NO_SLIP, BEARING_FLOOR, _radius)


class FpsBridge(KernelModel):
    """A rigid deck that rests half on a rigid abutment and half on a pier (Potì 2018)."""

    name = "fps_bridge"
    revision = "93c210fb8426e5caaa65aae45aa04b34"
    title = "Bridge deck on friction pendulum bearings"
    parameters = (
        Parameter("pier_period", "s", "pier period", at_least=0.01, at_most=5),
        Parameter("isolation_period", "s", "isolation period", at_least=0.5, at_most=20),
        Parameter("mass_ratio", "1", "pier mass over deck mass", at_least=0.01, at_most=2),
        Parameter("friction", "1", "friction coefficient at high speed", at_least=0, at_most=0.3),
        FRICTION_RATIO,
        Parameter("friction_rate", "s/m", "rate of friction's rise with speed", 30, at_least=0),
        Parameter("pier_damping", "1", "pier damping ratio", 0.05, at_least=0.01, at_most=1),
        Parameter(
            "pier_masses", "1", "masses in the pier", 5, at_least=1, at_most=50, integer=True
        ),
        Parameter("deck_mass", "kg", "deck mass", 771_120, above=0),
        Parameter("pier_rigidity", "N m2", "flexural rigidity of the pier", 1.32e10, above=0),
    )
    demands = (
        _bearing("pier"),
        _bearing("abutment"),
        Demand("pier_top", "m", "pier top displacement", _PIER_AT_REST, 2e-6),
        # The same two limits, on a pier 5 m high.
        Demand("pier_drift", "1", "pier drift ratio", _PIER_AT_REST / 5, 2e-6 / 5),
    )

    def check(self, ranges: Mapping[str, tuple[float, float]]) -> None:
        stiffest = {
            name: least if name in ("mass_ratio", "pier_damping") else most
            for name, (least, most) in ranges.items()
        }
        if (step := _viscous_step(self.complete(stiffest, 1))[0]) < _SHORTEST_STEP:
            raise InputError(
                f"friction that rises this steeply on a pier this light needs steps of "
                f"{step:.1e} s, and the kernel is accurate down to {_SHORTEST_STEP:g} s",
                key=("model", "friction_rate"),
                hint="Lower friction_rate, friction or pier_masses, or raise mass_ratio.",
            )

    def longest_step(self, values: Values) -> ArrayLike:
        # The bearing's spring shortens a light pier's period. It adds under 6% to the
        # frequency of the thesis's piers, for which 20 steps a period were measured.
        pier, deck = values["pier_period"], values["isolation_period"]
        stiffened = 1.06 / np.sqrt(pier**-2 + deck**-2 / values["mass_ratio"])
        step = np.minimum(np.minimum(pier, stiffened) / 20, np.minimum(deck, 1) / 200)
        return np.minimum(step / _caution(values), _viscous_step(values))

    def size(self, values: Values, stepping: Stepping) -> ArrayLike:
        """The pier's modes that are stepped. A step check refines their number too."""
        return np.minimum(values["pier_masses"], _modes_needed(values) * stepping.refinement)

    def packs(self, size: int) -> int:
        return 4  # enough to hide the latency, and 4% faster than eight with AVX-512 on Zen 4

    def used_entries(self, size: int) -> int:
        return size

    def step_cost(self, size: Counts) -> ArrayLike:
        return 1 + np.maximum(size - 3, 0) / 10

    def constants(self, values: Values, step: float, size: int) -> Mapping[str, ArrayLike]:
        modes = pier_modes(values["pier_masses"], size)
        frequency = 2 * np.pi / values["pier_period"][:, None] * modes.frequency
        stiffness, damping = leapfrog_step(
            frequency, values["pier_damping"][:, None] * modes.frequency, step
        )
        # Loads are scaled as the stiffness is, which keeps static deflections exact.
        gain = stiffness / frequency**2
        mobility = gain / (values["mass_ratio"][:, None] * modes.mass)
        top_mobility = sum(mobility.T)
        friction = friction_constants(values, G / 2)
        slow = friction["fast"] - friction["drop"]
        return {
            "step_squared": step**2,
            "spring": G / 2 / _radius(values),
            "slow": slow,
            "drop": friction["drop"],
            # The kernel's speeds are divided by the step, and it adds two to take their mean.
            "decay": friction["decay"] * step / 2,
            "blur": 1e-3 * slow + 1e-30,
            "feedback": values["friction_rate"] * step / 2 * (1 + top_mobility),
            "top_mobility": top_mobility,
            "stop_top": -1 / top_mobility,
            "stop_slip": 1 / (1 + top_mobility),
            "shaking": -gain * modes.participation,
            "stiffness": stiffness,
            "damping": damping,
            "mobility": mobility,
        }

    def demands_from(self, peaks: dict[str, Array], values: Values) -> Mapping[str, Array]:
        return {**peaks, "pier_drift": peaks["pier_top"] / pier_height(values)}

    def describe(self, trace: Trace, values: Mapping[str, float]) -> History:
        state, ground, deck_mass = trace.state, trace.ground[0], values["deck_mass"]
        spring = G / 2 / _radius({"isolation_period": np.array(values["isolation_period"])})
        slip = {"pier": state["deck"] - state["top"], "abutment": state["deck"]}
        friction = {place: ahead(state[f"{place}_friction"]) for place in slip}
        series = {"ground_acceleration": Series(ground, "m/s2", "ground acceleration")}
        for place, moved in slip.items():
            force = deck_mass * (spring * moved + friction[place])
            series[f"bearing_{place}"] = Series(moved, "m", f"{place} bearing displacement")
            series[f"force_{place}"] = Series(force, "N", f"{place} bearing force")
        series["pier_top"] = Series(state["top"], "m", "pier top displacement")

        modes = chain_modes(int(values["pier_masses"]), trace.size)
        mass = values["mass_ratio"] * modes.mass
        frequency = 2 * np.pi / values["pier_period"] * modes.frequency
        viscosity = 2 * values["pier_damping"] * modes.frequency * frequency * mass
        mode = state["mode"]
        deck_speed, mode_speed = (
            trace.step * (speed + ahead(speed)) / 2
            for speed in (state["deck_speed"], state["mode_speed"])
        )
        stretched = spring * sum(moved**2 for moved in slip.values())
        energy = {
            "input": work_done(-ground, state["deck"] + mode @ (mass * modes.participation)),
            "kinetic": (deck_speed**2 + mode_speed**2 @ mass) / 2,
            "potential": (stretched + mode**2 @ (mass * frequency**2)) / 2,
            "friction": np.add(*(work_done(friction[place], slip[place]) for place in slip)),
            "damping": work_done(mode_speed**2 @ viscosity, trace.time),
        }
        return History(
            trace.time,
            series,
            [(f"bearing_{place}", f"force_{place}") for place in slip],
            {name: Series(deck_mass * e, "J", f"{name} energy") for name, e in energy.items()},
        )


MODEL = FpsBridge()
