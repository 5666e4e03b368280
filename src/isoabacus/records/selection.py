"""Choosing, from the channels of a source's files, those that a study runs."""

import posixpath
import re
from collections import Counter
from pathlib import Path, PurePosixPath

from isoabacus.errors import InputError, suggest
from isoabacus.notices import Notice
from isoabacus.records.checks import listing, remark_notices
from isoabacus.records.files import source_files
from isoabacus.records.names import pick
from isoabacus.records.reading.channel import PLAIN, Channel, Hints
from isoabacus.records.reading.collection import read_files
from isoabacus.records.reading.read import constant_cause
from isoabacus.records.reading.recordings import Recordings
from isoabacus.records.record import Record
from isoabacus.records.scaling import factor_notices, listed_factor, scaled
from isoabacus.study.sections.records import RecordSource


def file_records(
    source: RecordSource, base: Path, components: int, recordings: Recordings
) -> tuple[list[Record], list[Record], list[Notice]]:
    """The chosen single components, those that may serve as their partners, and notices."""
    found = source_files(source, base)
    columns = tuple(source.columns) if source.columns else None
    hints = Hints(source.unit, source.dt, columns, sheet=source.sheet if source.files else None)
    every, notices = read_files(found.files, base, hints, found.entries, recordings)
    notices += found.notices
    if source.channel:
        candidates = _by_channel(every, source.channel)
    elif source.only or source.verticals:
        candidates = every
    else:
        candidates = _horizontals(every)
        if left_out := [channel.name for channel in every if channel.vertical]:
            message = f"Vertical channels are left out: {listing(left_out)}."
            notices.append(Notice("verticals_left_out", message, warning=False))
    chosen = pick(candidates, source.only)
    if source.pair == "in_order":
        _pair_in_order(chosen, recordings)
    used = chosen
    if components == 2:
        if vertical := next((channel for channel in chosen if channel.vertical), None):
            raise InputError(f"the model needs two horizontals, and '{vertical.name}' is vertical")
        sizes = Counter(channel.recording for channel in chosen)
        partners = [c for c in candidates if sizes[c.recording] == 1 and not c.vertical]
        used = list(dict.fromkeys([*chosen, *partners]))
    for channel in used:
        if "constant" in channel.remarks:
            raise InputError(
                f"channel '{channel.label}' {constant_cause(channel)}",
                file=channel.source,
                hint="Choose the others with 'channel:'.",
            )
    apply = source.scale == "listed"
    records = {channel: as_record(channel, apply) for channel in used}
    notices += factor_notices(used, apply, settled=source.scale is not None)
    return [records[c] for c in chosen], list(records.values()), notices + remark_notices(used)


def as_record(channel: Channel, apply_listed: bool = False) -> Record:
    """A channel as a record of one component, with no absolute path in it."""
    path = PurePosixPath(channel.source)
    record = Record(
        name=channel.name,
        recording=channel.recording or channel.name,
        dt=channel.dt,
        acceleration=channel.acceleration[None, :],
        source=path.name if path.is_absolute() else channel.source,
        usable_period=channel.entry.usable_period if channel.entry else None,
    )
    return scaled(record, listed_factor(channel, apply_listed))


def _horizontals(channels: list[Channel]) -> list[Channel]:
    for channel in channels:
        if channel.vertical is None and channel.siblings > 1:
            plain = "Name the columns, as in 'columns: [time, NS, EW, UD]', or choose"
            raise InputError(
                f"has {channel.siblings} channels, and does not say whether '{channel.label}' "
                "is horizontal",
                file=channel.source,
                hint=f"{plain if channel.format == PLAIN else 'Choose'} with 'channel: [1, 2]'.",
            )
    horizontals = [channel for channel in channels if not channel.vertical]
    if not horizontals:
        raise InputError(
            f"has only vertical channels: {listing([channel.name for channel in channels])}",
            hint="Add 'verticals: true' to use them.",
        )
    return horizontals


def _by_channel(channels: list[Channel], wanted: list[str]) -> list[Channel]:
    """The channels named, in the order of the files and, within a recording, of `wanted`."""
    rank: dict[Channel, int] = {}
    for index, name in enumerate(wanted):
        key = _key(name)
        matches = [c for c in channels if key in map(_key, (c.label, *c.aliases))] if key else []
        labelled = {channel.source for channel in matches}
        matches += [c for c in channels if c.source not in labelled and key == str(c.number)]
        if not matches:
            labels = dict.fromkeys(channel.label or "1" for channel in channels)
            raise InputError(
                f"no file has a channel '{name}'", key=("channel",), hint=suggest(name, labels)
            )
        rank = dict.fromkeys(matches, index) | rank
    served = {channel.recording for channel in rank}
    if lost := next((channel for channel in channels if channel.recording not in served), None):
        labels = dict.fromkeys(c.label or "1" for c in channels if c.recording == lost.recording)
        raise InputError(
            f"has no channel {' or '.join(map(repr, wanted))}",
            file=lost.source,
            hint=f"Its recording has: {listing(list(labels), 12)}.",
        )
    first = {channel.recording: index for index, channel in reversed(list(enumerate(channels)))}
    kept = [channel for channel in channels if channel in rank]
    return sorted(kept, key=lambda channel: (first[channel.recording], rank[channel]))


def _key(label: str) -> str:
    """A label without case, punctuation or leading zeros: "N-S" is "ns", and "090" is "90"."""
    return re.sub(r"^0+(?=\d)", "", re.sub(r"[\W_]", "", label.casefold()))


def _pair_in_order(channels: list[Channel], recordings: Recordings) -> None:
    horizontals = [channel for channel in channels if not channel.vertical]
    if len(horizontals) % 2:
        raise InputError(
            f"'in_order' pairs channels two by two, and there are {len(horizontals)}", key=("pair",)
        )
    for x, y in zip(horizontals[::2], horizontals[1::2], strict=True):
        name = x.stem if x.siblings == 1 else f"{x.stem}/{x.label}"
        x.recording = y.recording = recordings.name(name, posixpath.dirname(x.source))
