"""Reading many files, folders and archives into one list of named channels."""

import posixpath
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np

from isoabacus.errors import InputError, suggest
from isoabacus.notices import Notice
from isoabacus.records.checks import listing
from isoabacus.records.files import find_lists, is_of_times, shown
from isoabacus.records.names import unique
from isoabacus.records.reading import archives
from isoabacus.records.reading.channel import PLAIN, Channel, Hints, NotAccelerationError
from isoabacus.records.reading.limits import MAX_FILE_BYTES, MAX_FILE_VALUES, check_totals
from isoabacus.records.reading.orientation import file_stem
from isoabacus.records.reading.read import PlainTextError, read_channels
from isoabacus.records.reading.recordings import Recordings
from isoabacus.records.suite.describing import ListError
from isoabacus.records.suite.entry import Entry
from isoabacus.records.suite.matching import Suite, is_motion, may_be_list
from isoabacus.tablefile import sheets
from isoabacus.tablefile.matlab import is_matlab
from isoabacus.tablefile.spreadsheet import is_spreadsheet
from isoabacus.textfile import printable, read_bytes, read_head

Member = tuple[str, bytes, Suite]
"""A file's shown path, its content, and the lists that may describe it."""


@dataclass
class Collection:
    """The channels read so far, and the files of archives and folders that were passed over."""

    hints: Hints
    entries: Mapping[str, Entry] = field(default_factory=dict)
    """The rows of the user's own table."""
    channels: list[Channel] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    workbooks: list[str] = field(default_factory=list)
    unreadable: list[InputError] = field(default_factory=list)
    suites: list[Suite] = field(default_factory=list)
    samples: int = 0

    def add(self, file: str, data: bytes, suite: Suite) -> None:
        """Read one file, unless it is a list."""
        if file in suite.lists and file not in self.entries:
            return
        hints = self.hints_for(file, suite)
        if _is_workbook(data, file):
            self.add_workbook(file, data, hints)
            return
        try:
            channels = read_channels(data, file, hints)
        except ListError:
            # A faulty list that the user did not give does not outweigh a step that they did.
            if not (hints.doubt and hints.dt) or str(hints.doubt.file) in suite.given:
                raise
            channels = read_channels(data, file, replace(hints, doubt=None))
            for channel in channels:
                channel.remarks.append("list_unused")
        if hints.entry is None and posixpath.dirname(file) in suite.named_folders:
            for channel in channels:
                channel.remarks.append("not_listed")
        self.keep(channels, file)

    def hints_for(self, file: str, suite: Suite) -> Hints:
        own, found = self.entries.get(file), suite.entries.get(file)
        if own is None:
            return replace(self.hints, entry=found, doubt=suite.doubt(file))
        if own.dt is not None:
            return replace(self.hints, entry=own)
        # The user's table rules. It takes a step from another list, and nothing else.
        step = Entry(found.origin, dt=found.dt) if found and not found.shared else None
        return replace(self.hints, entry=own.completed(step), doubt=suite.doubt(file))

    def keep(self, channels: list[Channel], file: str) -> None:
        self.channels += channels
        self.samples += sum(len(channel.acceleration) for channel in channels)
        check_totals(len(self.channels), self.samples, file)

    def add_workbook(self, file: str, data: bytes, hints: Hints) -> None:
        """One sheet is read as a file would be, and several as a folder."""
        tables = sheets(data, file, MAX_FILE_VALUES)
        if tables is None:
            raise NotAccelerationError("is damaged, or is not a spreadsheet", file=file)
        if hints.sheet is not None:
            if hints.sheet not in tables:
                hint = suggest(hints.sheet, tables)
                raise InputError(f"has no sheet '{hints.sheet}'", file=file, hint=hint)
            tables = {hints.sheet: tables[hints.sheet]}
        if len(tables) <= 1:
            self.keep(read_channels("".join(tables.values()).encode(), file, hints), file)
            return
        texts = {
            f"{file}/{printable(name).replace('/', '-')}": text.encode()
            for name, text in tables.items()
        }
        inner = Collection(self.hints, dict.fromkeys(texts, hints.entry) if hints.entry else {})
        inner.add_bundle(inner.with_lists(texts.items), file)
        alone = len({channel.source for channel in inner.channels}) == 1
        for channel in inner.channels:
            book = file_stem(_name(file))
            own = book if alone else f"{book}/{channel.stem}"
            channel.name, channel.stem = own + channel.name.removeprefix(channel.stem), own
        self.others += [f"{_name(file)}/{name}" for name in inner.others]
        self.unreadable += inner.unreadable
        self.suites += inner.suites
        self.keep(inner.channels, file)

    def with_lists(self, members: Callable[[], Iterable[tuple[str, bytes]]]) -> Iterator[Member]:
        """The files of an archive or a workbook, after a first pass that finds its lists."""
        names, candidates = [], {}
        for file, data in members():
            names.append(file)
            if may_be_list(file, len(data)) and not is_motion(data):
                candidates[file] = data
        self.suites.append(suite := Suite(names, candidates))
        return ((file, data, suite) for file, data in members())

    def add_bundle(self, members: Iterable[Member], name: str) -> None:
        """Read an archive or a folder, in which not every file need be a record.

        A file in a provider's format must be sound. An unrecognised one that cannot be read is
        passed over with a warning, but only among provider's files and when no hint is for it.
        Beside other records, a workbook is usually their summary, and is passed over too.
        """
        start = len(self.channels)
        refusals: list[InputError] = []
        faults: list[InputError] = []

        def attempt(file: str, data: bytes, suite: Suite) -> None:
            try:
                self.add(file, data, suite)
            except NotAccelerationError as error:
                refusals.append(error)
            except PlainTextError as error:
                if file in suite.entries and not suite.entries[file].shared:
                    raise
                (refusals if b"\0" in data[:4096] and error.line else faults).append(error)

        workbooks = []
        for file, data, suite in members:
            named = file in suite.lists or (
                file in suite.entries and not suite.entries[file].shared
            )
            if _is_workbook(data, file) and not named:
                workbooks.append((file, data, suite))
            else:
                attempt(file, data, suite)
        if len(self.channels) > start:
            self.workbooks += [_name(file) for file, _, _ in workbooks]
        else:
            for member in workbooks:
                attempt(*member)
        found = self.channels[start:]
        hinted = self.hints.unit or self.hints.dt or self.hints.columns
        if faults and (hinted or all(channel.format == PLAIN for channel in found)):
            raise faults[0]
        if not found and not refusals and any(suite.lists for suite in self.suites):
            return
        if not found:
            reasons = [f"{_name(error.file)} {error.cause}" for error in refusals]
            detail = f": {listing(reasons, 3, '; ')}" if reasons else ""
            hint = refusals[0].hint if refusals else None
            raise NotAccelerationError(
                f"holds no acceleration records{detail}", file=name, hint=hint
            )
        self.unreadable += faults
        self.others += [_name(error.file) for error in refusals]
        copies = _copies(found)
        self.channels[start:] = [channel for channel in found if channel not in copies]
        self.others += dict.fromkeys(_name(channel.source) for channel in copies)

    def notices(self) -> list[Notice]:
        notices = [notice for suite in self.suites for notice in suite.notices()]
        if self.workbooks:
            message = (
                f"Passed over, as workbooks among other records: {listing(self.workbooks)}. "
                "To read one, give its own name."
            )
            notices.append(Notice("files_passed_over", message, warning=False))
        if self.others:
            message = (
                "Passed over, as they are not acceleration or are copies of other "
                f"records: {listing(self.others)}."
            )
            notices.append(Notice("files_passed_over", message, warning=False))
        if self.unreadable:
            faults = [f"{_name(error.file)} ({error.cause})" for error in self.unreadable]
            message = f"Left out, as they could not be read as records: {listing(faults)}."
            notices.append(Notice("files_unreadable", message))
        return notices


def read_files(
    files: Mapping[Path, bool],
    base: Path,
    hints: Hints,
    entries: Mapping[str, Entry] | None = None,
    recordings: Recordings | None = None,
) -> tuple[list[Channel], list[Notice]]:
    """The channels of what `records.files` found, each with a name and a recording."""
    suite = find_lists(files, base)[0]
    collection = Collection(hints, entries or {})
    if not entries or any(entry.dt is None for entry in entries.values()):
        collection.suites.append(suite)

    def contents(path: Path) -> Iterator[Member]:
        if _is_archive(path):
            yield from collection.with_lists(partial(_unpacked, path, shown(path, base)))
        else:
            yield shown(path, base), read_bytes(path, MAX_FILE_BYTES), suite

    folders: dict[Path, list[Path]] = {}
    for path, in_folder in files.items():
        if in_folder:
            # What lies above a folder of accelerations need hold no record of its own.
            folder = path.parent
            if folder.parent in folders and any(map(is_of_times, folder.parent.iterdir())):
                folder = folder.parent
            paths = folders.setdefault(folder, [])
            paths += [] if path.suffix.lower() in archives.NEVER_RECORDS else [path]
    for path, in_folder in files.items():
        if in_folder:
            if path.parent in folders:
                members = (member for one in folders.pop(path.parent) for member in contents(one))
                collection.add_bundle(members, shown(path.parent, base))
        elif _is_archive(path):
            collection.add_bundle(contents(path), shown(path, base))
        else:
            collection.add(*next(contents(path)))
    if not collection.channels:
        raise InputError(
            "is a list that describes records, and not a record",
            file=next(file for found in collection.suites for file in found.lists),
            hint="Give the folder that holds the records.",
        )
    channels = _first_horizontals_first(collection.channels)
    (recordings or Recordings()).assign(channels)
    _distinguish(channels)
    return channels, collection.notices()


def _is_archive(path: Path) -> bool:
    return archives.is_archive(read_head(path)) and not archives.is_workbook(path.name)


def _is_workbook(data: bytes, file: str) -> bool:
    """Some programs give the suffix of a spreadsheet to plain text."""
    return is_spreadsheet(data) or is_matlab(data, file) or data.startswith(b"PK\x03\x04")


def _unpacked(path: Path, name: str) -> Iterator[tuple[str, bytes]]:
    with path.open("rb") as stream:
        yield from archives.members(stream, name)


def _name(file: Path | str | None) -> str:
    return PurePosixPath(str(file)).name


def _copies(channels: list[Channel]) -> list[Channel]:
    """Providers pack raw channels beside corrected ones, and tools write each record twice."""
    corrected = {(c.recording, c.label) for c in channels if "unprocessed" not in c.remarks}
    listed: dict[int, list[Channel]] = {}
    for channel in channels:
        if channel.entry:
            listed.setdefault(len(channel.acceleration), []).append(channel)
    return [
        c
        for c in channels
        if (c.recording and "unprocessed" in c.remarks and (c.recording, c.label) in corrected)
        or (
            "not_listed" in c.remarks
            and any(
                np.allclose(c.acceleration, other.acceleration, rtol=0, atol=1e-4 * c.pga)
                for other in listed.get(len(c.acceleration), [])
            )
        )
    ]


def _first_horizontals_first(channels: list[Channel]) -> list[Channel]:
    """Swap two components if a list calls the later one H1 or x, as the first is run along x."""
    result, second = list(channels), dict[str, int]()
    for index, channel in enumerate(channels):
        entry = channel.entry
        if entry and entry.direction and (entry.chosen or channel.format == PLAIN):
            key, direction = entry.pair or entry.recording or "", entry.direction.upper()
            if key and direction in ("H2", "Y"):
                second[key] = index
            elif key in second and direction in ("H1", "X"):
                earlier = second.pop(key)
                result[earlier], result[index] = result[index], result[earlier]
    return result


def _distinguish(channels: list[Channel]) -> None:
    """Put the folder's name before names that are alike, such as each station's CHAN001."""
    repeats = Counter(channel.name for channel in channels)
    for channel in channels:
        folder = PurePosixPath(channel.source).parent.name
        if repeats[channel.name] > 1 and folder:
            channel.name = f"{folder}/{channel.name}"
    for channel, name in zip(channels, unique([c.name for c in channels]), strict=True):
        channel.name = name
