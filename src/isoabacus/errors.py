"""The errors that commands print as one message, with no traceback."""

import difflib
from collections.abc import Iterable
from pathlib import Path

Key = tuple[str | int, ...]


class InputError(Exception):
    """A fault in what the user gave: a config, a data file or an argument. Exit status 2.

    `key` is the path of a config key. Code that has no file at hand gives only that,
    and the caller that read the config adds its name and the line.
    """

    def __init__(
        self,
        cause: str,
        *,
        file: Path | str | None = None,
        line: int | None = None,
        key: Key = (),
        hint: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = file
        self.line = line
        self.key = key
        self.hint = hint

    def __str__(self) -> str:
        place = ", ".join(
            part
            for part in (str(self.file or ""), f"line {self.line}" if self.line else "")
            if part
        )
        key = "".join(f"[{k}]" if isinstance(k, int) else f".{k}" for k in self.key)
        message = ": ".join(part for part in (place, key.removeprefix("."), self.cause) if part)
        if not self.hint:
            return message
        return f"{message if message.endswith(('.', '?')) else message + '.'} {self.hint}"


class RunError(RuntimeError):
    """A study that did not finish, for a reason other than bad input. Exit status 1."""


def suggest(word: str, options: Iterable[str]) -> str:
    """A sentence that names the nearest option, or lists them when none is near."""
    by_case = {option.lower(): option for option in options}
    near = difflib.get_close_matches(word.lower(), by_case, n=1)
    if near:
        return f"Did you mean '{by_case[near[0]]}'?"
    names = list(by_case.values())
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."
