"""Sets up the rerun of a published lock file in a fresh folder."""

import os
import shutil
from itertools import chain, count
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from pydantic import BaseModel, PositiveInt, ValidationError

from isoabacus.errors import InputError
from isoabacus.files import file_digest
from isoabacus.pipeline.lock.first_variables import FIRST_VARIABLES
from isoabacus.pipeline.lock.writing import LOCK_FORMAT, LOCK_NAME, dump_yaml
from isoabacus.pipeline.output.folder import Folder, default_folder
from isoabacus.pipeline.output.ownership import owning
from isoabacus.pipeline.planning.fingerprint import replace_paths
from isoabacus.records.checks import listing
from isoabacus.study.loader import parse_study
from isoabacus.study.reading.validation_errors import explain
from isoabacus.study.reading.yaml_file import read_document
from isoabacus.textfile import printable


class Kept(BaseModel):
    """Every nth value of a result variable, in C order."""

    dims: dict[str, int]
    every: PositiveInt
    values: list[float]


class Lock(BaseModel):
    """A study.lock.yaml."""

    lock_format: Literal[1]
    config: dict[str, Any]
    versions: dict[str, str]
    isa: str | None
    inputs: dict[str, str]
    inputs_folder: str = "."
    records: dict[str, str]
    digests: dict[str, str]
    variables: dict[str, list[str]] | None = None
    values: dict[str, dict[str, Kept]]

    def variables_of(self, file: str) -> set[str]:
        """The names that a published file's variables are among."""
        kind = "ida" if file.startswith("ida/") else file
        if self.variables is not None:
            return set(self.variables.get(kind, []))
        return {*FIRST_VARIABLES.get(kind, "").split(), *self.config["model"]}


def read_lock(path: Path) -> Lock:
    """Read a lock file, and validate the config in it."""
    document = read_document(path)
    try:
        if not isinstance(document.data, dict) or "lock_format" not in document.data:
            hint = "Give the study.lock.yaml of a results folder. A config runs with `run`."
            raise InputError("this is not a lock file", hint=hint)
        if isinstance(version := document.data["lock_format"], int) and version > LOCK_FORMAT:
            cause = f"this version reads lock format {LOCK_FORMAT}, not {version}"
            raise InputError(cause, key=("lock_format",), hint="Upgrade isoabacus.")
        try:
            lock = Lock.model_validate(document.data)
        except ValidationError as error:
            raise explain(error, document.data) from None
        try:
            parse_study(lock.config)
        except InputError as error:
            error.key = ("config", *error.key)
            raise
    except InputError as error:
        raise document.locate(error) from None
    return lock


def refuse_code(lock: Lock, path: Path) -> None:
    """Raise InputError, saying what would run, if a lock's study runs code of its author's."""
    model = lock.config["model"]
    if model["type"] != "python":
        return
    code = [name for name in lock.inputs if name.endswith((".py", ".so"))]
    others = len(lock.inputs) - len(code)
    lines = [
        f"this study would run the Python function {printable(model['function'])}, which can do "
        "anything that you can. Nothing was run. The lock lists this code:",
        *(f"  {printable(name)} (SHA-256 {printable(lock.inputs[name])})" for name in code),
        *([f"  and {others:,} other input file(s), which that code may run too."] * bool(others)),
        "Read it first. If you trust it, add --allow-code.",
    ]
    raise InputError("\n".join(lines), file=path)


def lay_out(lock: Lock, path: Path, out: Path | None, inputs: Path | None) -> tuple[Path, Folder]:
    """Make the output folder, with the config and checked copies of its inputs under `inputs`.

    With copies, a pattern in the config matches the published files and no others.
    """
    places = [inputs] if inputs else [path.parent, path.parent / lock.inputs_folder]
    sources = _find_inputs(lock.inputs, places)
    # The config lies deep enough for every `..` in a path to stay inside the folder.
    names = [PurePosixPath(os.path.normpath(name.lstrip("/"))) for name in sources]
    depth = max((name.parts.count("..") for name in names), default=0)
    config = Path("inputs", *["study"] * depth, "reproduced-study.yaml")
    text = dump_yaml(replace_paths(lock.config, lambda pattern: pattern.lstrip("/"))).encode()

    def usable(root: Path) -> bool:
        """Fresh, or an unfinished reproduction of the same config."""
        if not (root.is_dir() and any(root.iterdir())):
            return True
        same = (root / config).is_file() and (root / config).read_bytes() == text
        return same and not (root / LOCK_NAME).exists()

    first = default_folder(f"{lock.config['name']}-reproduced")
    numbered = chain([first], (first.with_name(f"{first.name}-{n}") for n in count(2)))
    folder = Folder((out or next(filter(usable, numbered))).resolve())
    folder.check()
    if not usable(folder.root):
        cause = "a reproduction needs a fresh folder, and this one is in use"
        raise InputError(cause, file=folder.root, hint="Give a new or empty folder with --out.")
    with owning(folder):
        config = folder.root / config
        config.parent.mkdir(parents=True, exist_ok=True)
        config.write_bytes(text)
        for relative, source in zip(names, sources.values(), strict=True):
            copy = Path(os.path.normpath(config.parent / relative))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
    return config, folder


def _find_inputs(digests: dict[str, str], places: list[Path]) -> dict[str, Path]:
    """The file with each checksum: at its own path, or else by its name alone."""
    found = {
        name: [
            candidate
            for candidate in (place / each for each in (name, Path(name).name) for place in places)
            if candidate.is_file()
        ]
        for name in digests
    }
    if missing := [name for name, candidates in found.items() if not candidates]:
        others = listing([printable(name) for name in missing[1:]], 20)
        raise InputError(
            "this input of the study is missing" + f". Also missing: {others}" * bool(others),
            file=places[0] / missing[0],
            hint="Put the published files beside the lock, or name their folder with --inputs.",
        )
    return {name: _with_digest(found[name], digest) for name, digest in digests.items()}


def _with_digest(candidates: list[Path], digest: str) -> Path:
    for candidate in candidates:
        if file_digest(candidate) == digest:
            return candidate
    raise InputError(
        "its checksum differs from the lock's, so it is not the published input",
        file=candidates[0],
        hint=f"The published file has the SHA-256 {digest}.",
    )
