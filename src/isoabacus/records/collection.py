"""Reading many files, folders and archives into one list of named channels."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from isoabacus.errors import InputError
from isoabacus.notices import Notice
from isoabacus.records import archives
from isoabacus.records.channel import Channel, Hints, NotAccelerationError
from isoabacus.records.checks import listing
from isoabacus.records.limits import MAX_FILE_BYTES, check_totals
from isoabacus.records.names import unique
from isoabacus.records.orientation import split_name
from isoabacus.records.plain.reader import NAME as PLAIN
from isoabacus.records.read import PlainTextError, read_channels
from isoabacus.textfile import printable, read_bytes, read_head


@dataclass
class Collection:
    """The channels read so far, and the files of archives and folders that were passed over."""

    hints: Hints
    channels: list[Channel] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    unreadable: list[InputError] = field(default_factory=list)
    samples: int = 0

    def add(self, data: bytes, file: str) -> None:
        channels = read_channels(data, file, self.hints)
        self.channels += channels
        self.samples += sum(len(channel.acceleration) for channel in channels)
        check_totals(len(self.channels), self.samples, file)

    def add_bundle(self, members: Iterable[tuple[str, bytes]], name: str) -> None:
        """Read an archive or a folder, in which not every file need be a record.

        A file in a provider's format must be sound. An unrecognised one that cannot be read is
        passed over with a warning, but only among provider's files and when no hint is for it.
        """
        start = len(self.channels)
        refusals: list[InputError] = []
        faults: list[InputError] = []
        for file, data in members:
            try:
                self.add(data, file)
            except NotAccelerationError as error:
                refusals.append(error)
            except PlainTextError as error:
                (refusals if b"\0" in data[:4096] and error.line else faults).append(error)
        found = self.channels[start:]
        hinted = self.hints.unit or self.hints.dt or self.hints.columns
        if faults and (hinted or all(channel.format == PLAIN for channel in found)):
            raise faults[0]
        if not found:
            reasons = [f"{_name(error.file)} {error.cause}" for error in refusals]
            detail = f": {listing(reasons, 3, '; ')}" if reasons else ""
            raise InputError(f"holds no acceleration records{detail}", file=name)
        self.unreadable += faults
        self.others += [_name(error.file) for error in refusals]
        # Providers pack a recording's raw channels beside its corrected ones.
        corrected = {(c.recording, c.label) for c in found if "unprocessed" not in c.remarks}
        raw = [
            c
            for c in found
            if c.recording and "unprocessed" in c.remarks and (c.recording, c.label) in corrected
        ]
        self.channels[start:] = [channel for channel in found if channel not in raw]
        self.others += dict.fromkeys(_name(channel.source) for channel in raw)

    def notices(self) -> list[Notice]:
        notices = []
        if self.others:
            message = (
                "Passed over, as they are not acceleration or are raw copies of corrected "
                f"records: {listing(self.others)}."
            )
            notices.append(Notice("files_passed_over", message, warning=False))
        if self.unreadable:
            faults = [f"{_name(error.file)} ({error.cause})" for error in self.unreadable]
            message = f"Left out, as they could not be read as records: {listing(faults)}."
            notices.append(Notice("files_unreadable", message))
        return notices


def read_files(
    files: Mapping[Path, bool], base: Path, hints: Hints
) -> tuple[list[Channel], list[Notice]]:
    """The channels of what `records.files.find_files` found, each with a name and a recording."""
    collection = Collection(hints)
    folders: dict[Path, list[Path]] = {}
    for path, in_folder in files.items():
        if in_folder:
            paths = folders.setdefault(path.parent, [])
            paths += [] if path.suffix.lower() in archives.NEVER_RECORDS else [path]
    for path, in_folder in files.items():
        if in_folder:
            if path.parent in folders:
                paths = folders.pop(path.parent)
                members = (member for path in paths for member in _contents(path, base))
                collection.add_bundle(members, _shown(path.parent, base))
        elif archives.is_archive(read_head(path)):
            collection.add_bundle(_contents(path, base), _shown(path, base))
        else:
            collection.add(read_bytes(path, MAX_FILE_BYTES), _shown(path, base))
    _name_recordings(collection.channels)
    _distinguish(collection.channels)
    return collection.channels, collection.notices()


def _contents(path: Path, base: Path) -> Iterator[tuple[str, bytes]]:
    if archives.is_archive(read_head(path)):
        with path.open("rb") as stream:
            yield from archives.members(stream, _shown(path, base))
    else:
        yield _shown(path, base), read_bytes(path, MAX_FILE_BYTES)


def _shown(path: Path, base: Path) -> str:
    return printable((path.relative_to(base) if path.is_relative_to(base) else path).as_posix())


def _name(file: Path | str | None) -> str:
    return PurePosixPath(str(file)).name


def _name_recordings(channels: list[Channel]) -> None:
    """Give a recording to channels whose header names none: the file's name less its direction."""
    # Programs that write many motions under one made-up header do not make them one recording.
    repeats = Counter((channel.recording, channel.label) for channel in channels)
    for channel in channels:
        if channel.recording and repeats[channel.recording, channel.label] <= 2:
            continue
        stem = channel.name.partition("/")[0]
        stem = (split_name(stem)[0] if channel.siblings == 1 else stem) or "record"
        channel.recording = channel.in_folder(stem)


def _distinguish(channels: list[Channel]) -> None:
    """Put the folder's name before names that are alike, such as each station's CHAN001."""
    repeats = Counter(channel.name for channel in channels)
    for channel in channels:
        folder = PurePosixPath(channel.source).parent.name
        if repeats[channel.name] > 1 and folder:
            channel.name = f"{folder}/{channel.name}"
    for channel, name in zip(channels, unique([c.name for c in channels]), strict=True):
        channel.name = name
