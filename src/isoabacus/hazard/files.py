"""The files that a hazard section names."""

import glob
from pathlib import Path

from isoabacus.errors import InputError, Key
from isoabacus.study.hazard_config import FileHazard, HazardConfig, NtcHazard

MAX_FILES = 1000


def input_files(config: HazardConfig | None, base: Path) -> list[Path]:
    """Every file that the hazard is read from, sorted."""
    if isinstance(config, NtcHazard) and config.grid is not None:
        return [grid_file(config.grid, base)]
    if isinstance(config, FileHazard):
        return sorted({path for entry in config.files for path in expand(entry.path, base)})
    return []


def grid_file(pattern: str, base: Path) -> Path:
    """The one file that `hazard.grid` names."""
    first, *others = expand(pattern, base, ("hazard", "grid"))
    if others:
        raise InputError(f"'{pattern}' matches more than one file", key=("hazard", "grid"))
    return first


def expand(pattern: str, base: Path, key: Key = ("hazard", "files")) -> list[Path]:
    """The files that a path or pattern names. A file's own name wins over its wildcards."""
    relative = Path(pattern).expanduser()
    if (base / relative).is_file():
        return [base / relative]
    # Path.glob takes no absolute pattern.
    matches = glob.glob(str(relative), root_dir=base, recursive=True)  # noqa: PTH207
    paths = sorted(base / match for match in matches if (base / match).is_file())
    if not paths:
        hint = f"Paths start from {base.resolve()}."
        if (base / relative).is_dir():
            hint = f"It is a folder: name the files in it, as in {relative / '*.csv'}."
        raise InputError(f"no file matches '{pattern}'", key=key, hint=hint)
    if len(paths) > MAX_FILES:
        raise InputError(f"'{pattern}' matches more than {MAX_FILES:,} files", key=key)
    return paths
