"""What a reader returns: one series of a file, as the file gives it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from isoabacus.errors import InputError
from isoabacus.records.suite.entry import Entry

PLAIN = "plain text"
"""The format of a file that no provider's reader knows."""


class NotAccelerationError(InputError):
    """The file holds something else. In an archive or a folder, such a file is passed over."""


@dataclass(frozen=True)
class Hints:
    """What the user says about files that do not say it themselves."""

    unit: str | None = None
    dt: float | None = None
    columns: tuple[str, ...] | None = None
    prefix: str = ""
    """"--" when these come from the command line."""
    sheet: str | None = None
    entry: Entry | None = None
    """What a list says of the file at hand."""
    doubt: InputError | None = None
    """A fault in a list that may hold its step."""

    def option(self, key: str, value: str = "") -> str:
        """How the user would write a setting, for a message."""
        if self.prefix:
            return f"'{self.prefix}{key} {value.strip('[]').replace(', ', ',')}".rstrip() + "'"
        return f"'{key}: {value}".rstrip() + "'"


@dataclass(eq=False)
class Series:
    """One channel in the file's own unit. `unit`, `dt` and `vertical` are None if unstated.

    `recording` names the instrument and the earthquake, alike in each of their files.
    `aliases` are other names that `channel:` may use. `peak` is the header's own figure, in
    `unit`. `remarks` holds codes of `records.checks.REMARKS`.
    """

    values: NDArray[np.float64]
    unit: str | None
    dt: float | None
    label: str = ""
    vertical: bool | None = None
    recording: str | None = None
    aliases: tuple[str, ...] = ()
    number: int | None = None
    peak: float | None = None
    remarks: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Channel:
    """One checked series in m/s², and where it came from.

    `source` is the file's path as the user gave it, with an archive standing as a folder.
    `siblings` counts the channels of that file, this one included, and `stem` is its name
    without a suffix. `entry` is what a list says of it. No scale factor is in `acceleration`.
    """

    name: str
    label: str
    acceleration: NDArray[np.float64]
    dt: float
    vertical: bool | None
    recording: str | None
    source: str
    format: str
    unit: str
    aliases: tuple[str, ...]
    number: int
    siblings: int
    remarks: list[str]
    stem: str = ""
    entry: Entry | None = None

    @property
    def pga(self) -> float:
        """Peak ground acceleration in m/s²."""
        return float(np.abs(self.acceleration).max())
