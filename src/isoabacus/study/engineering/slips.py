"""Questions the numbers that no structure has, as when millimetres are taken for metres."""

from collections.abc import Iterator

from isoabacus.notices import Notice
from isoabacus.study.config import Study
from isoabacus.study.engineering.config_units import OVER_WEIGHT
from isoabacus.study.sections.risk import Multiples, thresholds_of

_LIMITS = {
    "m": (1e-4, 5.0, "Lengths are in metres, unless they carry a unit, as in `400 mm`."),
    "g": (0.01, 4.0, "Accelerations are in g, unless they carry a unit, as in `3 m/s2`."),
    "K": (1.0, 1500.0, "This is a rise in kelvin."),
    "drift": (1e-5, 0.15, "A drift is a ratio: write 0.005 or `0.5%`."),
    "base_shear": (0.005, 3.0, "It is a share of the weight: write 0.15, `15%`, or a force."),
}
"""The least and the most that a limit can plausibly be, by its units or its kind."""

_PARAMETERS = {
    "deck_mass": (1e4, 1e9, "kg", "Masses are in kg, unless they carry a unit, as in `771 t`."),
    "pier_rigidity": (1e8, 1e14, "N m2", "Give its unit, as in `1.32e7 kN m2`."),
    "weight": (5e4, 2e10, "N", "Forces are in N, unless they carry a unit, as in `12000 kN`."),
}

STRONGEST_LOWEST_LEVEL = 4.0
"""In m or g. A study whose weakest level is above this has its levels in another unit."""


def slip_notices(study: Study) -> Iterator[Notice]:
    """A warning for each key whose value is far from any real structure's."""

    def question(key: str, value: float, units: str, hint: str) -> Notice:
        shown = f"{value:,g} {'' if units == '1' else units}".strip()
        return Notice(
            "implausible_input", f"`{key}` is {shown}, which no real structure has. {hint}"
        )

    limits = study.design.choose.limits if study.design.choose else {}
    for demand in study.structure.demands:
        kind = "drift" if demand.name.endswith("drift") and demand.units == "1" else demand.name
        if not (known := _LIMITS.get(demand.units) or (demand.units == "1" and _LIMITS.get(kind))):
            continue
        hint = known[2]
        if demand.name in OVER_WEIGHT and (weight := study.design.weight):
            hint += f" A force is divided by `model.weight`, which is {weight / 1e3:,g} kN."
        entry = study.limit_states.get(demand.name, [])
        thresholds = [] if isinstance(entry, Multiples) else [t.value for t in thresholds_of(entry)]
        chosen = [limits[demand.name]] if demand.name in limits else []
        for key, values in (("limit_states", thresholds), ("design.choose.limits", chosen)):
            if odd := [value for value in values if not known[0] <= value <= known[1]]:
                yield question(f"{key}.{demand.name}", odd[-1], demand.units, hint)

    given = {name: [value] for name, value in (study.fixed | study.means).items()} | study.swept
    given |= {"weight": [study.design.weight]} if study.design.weight else {}
    declared = {p.name: p.units for p in study.structure.parameters} | {"weight": "N"}
    for name, (least, most, units, hint) in _PARAMETERS.items():
        odd = [value for value in given.get(name, []) if not least <= value <= most]
        if odd and declared[name] == units:
            yield question(f"model.{name}", odd[0], units, hint)

    levels, units = study.intensity.levels, study.intensity.units
    if isinstance(levels, list) and units in ("m", "g") and levels[0] > STRONGEST_LOWEST_LEVEL:
        message = f"`intensity.levels` start at {levels[0]:g} {units}, above any real earthquake."
        yield Notice("implausible_input", f"{message} {_LIMITS[units][2]}")
