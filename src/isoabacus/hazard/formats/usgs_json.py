"""Responses of the USGS hazard-curve web services, which give annual rates against levels in g.

The current service has `response.hazardCurves[].data[].values.{xs, ys}`. The earlier ones have
`response[].metadata.xvalues` and `response[].data[].yvalues`, or `xvals` and `yvals`.
"""

import json
from typing import Any

from isoabacus.errors import InputError
from isoabacus.hazard.formats.base import RawCurve, Reading, Request, Site, settle
from isoabacus.hazard.measures import parse_imt
from isoabacus.notices import Notice
from isoabacus.textfile import quote

# A response with every period and source type is under 1 MB.
MAX_CHARACTERS = 4_000_000


def recognises(text: str) -> bool:
    """Whether the text opens as a JSON object."""
    return text.lstrip().startswith("{")


def read(text: str, request: Request) -> Reading:
    """The total hazard at the response's site."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"has more than the limit of {MAX_CHARACTERS:,} characters for JSON")
    try:
        document = json.loads(text, parse_int=float, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(f"is not valid JSON: {error.msg}", line=error.lineno) from None
    except RecursionError:
        raise InputError("is JSON that nests too deeply") from None
    status = document.get("status", "success")
    if str(status).strip().lower() != "success":
        raise InputError(
            f"holds no curves: the service answered {quote(str(status))}",
            hint="Correct the request, and download it again.",
        )
    response = _member(document, "response", dict | list)
    if isinstance(response, dict):
        entries = _member(response, "hazardCurves", list)
        found = [_current(entry, response, document.get("request")) for entry in entries]
    else:
        found = [_earlier(entry) for entry in response]

    sites = list(dict.fromkeys(site for site, *_ in found if site))
    site = sites[request.choose(sites)] if sites else None
    unit, kind = settle("unit", "g", request.unit), settle("values", "annual_rate", request.values)
    curves = [
        RawCurve(imt, unit, *_points(name, levels, rates), kind)
        for at, name, levels, rates in found
        if at == site and (imt := parse_imt(name)) and imt.measure != "sd"
    ]
    notices = []
    if isinstance(document.get("request"), dict) and document["request"].get("maxdir") is True:
        message = (
            "The USGS curves are for the direction of greatest shaking, and records are not "
            "scaled to that. Download them with maxdir=false."
        )
        notices.append(Notice("hazard_maximum_direction", message))
    return Reading("USGS hazard service", curves, site, notices=notices)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = {key.lower(): value for key, value in pairs}
    if len(members) < len(pairs):
        raise InputError("has a JSON object with the same key twice")
    return members


def _member(parent: Any, names: str, kind: Any) -> Any:
    """The member with one of the space-separated names, which must be of the type `kind`."""
    for name in names.lower().split():
        if isinstance(parent, dict) and isinstance(parent.get(name), kind):
            return parent[name]
    raise InputError(
        f"is JSON, but not a USGS hazard curve: `{names.split()[0]}` is missing or malformed",
        hint="Other JSON is not read: save the curve as a table.",
    )


def _current(entry: Any, response: Any, request: Any) -> tuple[Site | None, str, Any, Any]:
    _check_labels(response.get("metadata"))
    values = _member(_total(_member(entry, "data", list)), "values", dict)
    return _site(request), _imt(entry), _member(values, "xs", list), _member(values, "ys", list)


def _earlier(entry: Any) -> tuple[Site | None, str, Any, Any]:
    metadata = _member(entry, "metadata", dict)
    _check_labels(metadata)
    rates = _member(_total(_member(entry, "data", list)), "yvalues yvals", list)
    return _site(metadata), _imt(metadata), _member(metadata, "xvalues xvals", list), rates


def _check_labels(metadata: Any) -> None:
    label = str(metadata.get("ylabel", "rate")) if isinstance(metadata, dict) else "rate"
    if "frequency" not in label.lower() and "rate" not in label.lower():
        raise InputError(f"holds {quote(label)}, where annual frequencies are expected")


def _imt(parent: Any) -> str:
    imt = _member(parent, "imt", dict | str)
    return imt if isinstance(imt, str) else _member(imt, "value", str)


def _site(parent: Any) -> Site | None:
    if not isinstance(parent, dict) or "longitude" not in parent:
        return None
    return Site("", _member(parent, "longitude", float), _member(parent, "latitude", float))


def _total(data: list[Any]) -> Any:
    """The curve of all sources together, which is the only one where none is named."""
    names = [str(d.get("component", "total")).lower() if isinstance(d, dict) else "" for d in data]
    if names.count("total") != 1:
        raise InputError(
            f"has {names.count('total')} total curves for one measure, and must have one",
            hint="Request a single site on the model's grid, with the component Total.",
        )
    return data[names.index("total")]


def _points(imt: str, levels: list[Any], rates: list[Any]) -> tuple[list[float], list[float]]:
    if len(levels) != len(rates):
        raise InputError(f"{quote(imt)} has {len(levels)} levels and {len(rates)} rates")
    for value in (*levels, *rates):
        if not isinstance(value, float):
            raise InputError(f"{quote(imt)} holds {quote(json.dumps(value))}, not a number")
    return levels, rates
