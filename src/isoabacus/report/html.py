"""report.html: one file that needs no other, and no network."""

import base64
import hashlib
import re
import struct
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any

import jinja2
from markupsafe import Markup

from isoabacus import __version__
from isoabacus.describe.ranking import by_gravity
from isoabacus.files import atomic_path
from isoabacus.notices import data_label
from isoabacus.report.answer.findings import answer
from isoabacus.report.answer.formulas import formulas
from isoabacus.report.drawing.captions import Caption, read_captions
from isoabacus.report.model.assumptions import assumptions
from isoabacus.report.model.sizes import derived_grids
from isoabacus.report.model.sketch import sketch
from isoabacus.report.page.inputs import config_lines, input_grids, scope
from isoabacus.report.page.query import query_data
from isoabacus.results import Results
from isoabacus.study.config import Study
from isoabacus.textfile import printable

_SETTING = re.compile(r"`([a-z][\w.,:{}\[\]*/ -]*)`")
_OPENING = ("trade_off", "suite", "design_", "ratio_", "spectra_", "")
"""The report opens with the first figure whose name starts so."""
_TAILS = (
    "The hazard data end at a return period, and the tail continues them past it: as a "
    "quadratic fit, as a power law from the last points, or not at all (a cap, which takes the "
    "last point as the strongest shaking there can be). Where the values differ, the data do not "
    "decide the design value; the setting hazard.tail does."
)


@dataclass(frozen=True)
class _Figure:
    words: Caption
    source: Markup
    width: int
    height: int


def write_report(
    results: Results,
    figures_folder: str | PathLike[str],
    path: str | PathLike[str],
    provenance: Mapping[str, Any] = MappingProxyType({}),
) -> Path:
    """Write the report, with the figures that `draw_figures` left in `figures_folder`.

    `provenance` may hold `versions` and `inputs` (names to versions and to checksums),
    `isa` and `runs_total`.

    >>> results = open_results("results/bridge")
    >>> draw_figures(results, "my_figures")
    >>> write_report(results, "my_figures", "my_report.html")
    """
    folder, notices, script = Path(figures_folder), by_gravity(results.notices), _asset("query.js")
    by_tail = results.capacity is None
    captions = read_captions(folder)
    opening = [c for start in _OPENING for c in captions if c.file.startswith(start)][:1]
    page = (
        _environment()
        .from_string(_asset("report.html.jinja"))
        .render(
            name=results.study.name,
            description=[
                part.strip().replace("\n", " ") for part in results.study.description.split("\n\n")
            ],
            scope=scope(results),
            label=data_label(notices),
            answer=answer(results),
            warnings=[notice.message for notice in notices if notice.warning],
            notes=[notice.message for notice in notices if not notice.warning],
            query=query_data(results),
            details_title="The hazard's tail" if by_tail else "Details",
            details_lead=_TAILS if by_tail else "",
            figures=[_figure(folder, caption) for caption in dict.fromkeys(opening + captions)],
            formulas=formulas(results),
            sketch=sketch(results.study) if isinstance(results.study, Study) else None,
            assumptions=assumptions(results),
            derived=derived_grids(results),
            inputs=input_grids(results),
            config=config_lines(results),
            facts=_facts(provenance),
            checksums=list(provenance.get("inputs", {}).items()),
            version=__version__,
            newline=Markup("\n"),
            style=Markup(_asset("report.css")),
            script=Markup(script),
            script_digest=_base64(hashlib.sha256(script.encode()).digest()),
        )
    )
    with atomic_path(Path(path)) as temporary:
        temporary.write_bytes(page.encode())
    return Path(path)


def _environment() -> jinja2.Environment:
    def finalize(value: object) -> object:
        return value if isinstance(value, Markup) else printable(value)

    environment = jinja2.Environment(
        autoescape=True,
        finalize=finalize,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["with_code"] = _with_code
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def _with_code(message: str) -> Markup:
    """A sentence, with the settings that it names between backticks set as code."""
    parts = enumerate(_SETTING.split(printable(message)))
    return Markup().join(Markup("<code>{}</code>").format(p) if k % 2 else p for k, p in parts)


def _asset(name: str) -> str:
    return files("isoabacus.report").joinpath("page", name).read_text(encoding="utf-8")


def _base64(content: bytes) -> Markup:
    return Markup(base64.b64encode(content).decode())


def _figure(folder: Path, caption: Caption) -> _Figure:
    image = (folder / Path(caption.file).name).read_bytes()
    width, height = struct.unpack(">II", image[16:24])  # from the PNG's header
    return _Figure(caption, Markup("data:image/png;base64,") + _base64(image), width, height)


def _facts(provenance: Mapping[str, Any]) -> list[tuple[str, str]]:
    versions = {"isoabacus": __version__, **provenance.get("versions", {})}
    facts = [("Software", ", ".join(f"{name} {version}" for name, version in versions.items()))]
    if provenance.get("runs_total"):
        facts.append(("Time histories", f"{provenance['runs_total']:,}"))
        facts += [("Instruction set", provenance["isa"])] if provenance.get("isa") else []
    return [*facts, ("To repeat the study", "isoabacus reproduce study.lock.yaml")]
