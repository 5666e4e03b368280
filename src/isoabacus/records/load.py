"""From a config's `records:` list to the records of a study."""

from collections.abc import Sequence
from pathlib import Path

from isoabacus.errors import InputError, suggest
from isoabacus.notices import Notice
from isoabacus.records.packaged import packaged_records, stand_in_notices
from isoabacus.records.pairs import paired
from isoabacus.records.record import Record
from isoabacus.study.records_config import RecordSource


def load_records(
    sources: Sequence[RecordSource], base: Path, components: int = 1
) -> tuple[list[Record], list[Notice]]:
    """The records of every source in order, under unique names, and what to know about them.

    With `components=2` each record is the pair of horizontals of one recording.
    """
    records: list[Record] = []
    notices: list[Notice] = []
    for index, source in enumerate(sources):
        try:
            found, notes = _load_source(source, base, components)
        except InputError as error:
            if error.file is None:
                error.key = ("records", index, *error.key)
            raise
        records += found
        notices += notes
    return records, list(dict.fromkeys(notices))


def _load_source(
    source: RecordSource, base: Path, components: int
) -> tuple[list[Record], list[Notice]]:
    if source.synthetic is not None:
        from isoabacus.records.synthetic import generate

        message = "The study uses synthetic ground motions, which no earthquake produced."
        notice = Notice("synthetic_records", message, warning=False)
        return generate(source.synthetic, components), [notice]
    assert source.set
    members, available = packaged_records(source.set)
    chosen = _pick(members, source.only)
    if components == 2:
        return paired(chosen, available), []
    return chosen, stand_in_notices(chosen) if source.set == "bridge30" else []


def _pick(records: list[Record], only: list[str] | None) -> list[Record]:
    if only is None:
        return records
    by_name = {record.name: record for record in records}
    for index, name in enumerate(only):
        if name not in by_name:
            raise InputError(
                f"there is no record '{name}' here",
                key=("only", index),
                hint=suggest(name, by_name),
            )
    return [by_name[name] for name in only]
