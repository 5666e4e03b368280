"""`isoabacus init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from isoabacus.errors import InputError, suggest
from isoabacus.resources import SLURM_PROFILE, bundled_studies


def command(
    study: Annotated[
        str, typer.Argument(metavar="[STUDY]", help=f"One of: {', '.join(bundled_studies())}.")
    ] = "bridge_design",
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write.")] = Path(),
) -> None:
    """Write a commented study.yaml to start from, and a SLURM profile."""
    studies = bundled_studies()
    if study not in studies:
        hint = f"{suggest(study, studies)} The folder comes second: isoabacus init STUDY DIR."
        raise InputError(f"there is no bundled study '{study}'", hint=hint)
    config = folder / "study.yaml"
    if config.exists():
        raise InputError("it exists already", file=config, hint="Choose another folder.")
    if any(path.exists() and not path.is_dir() for path in (*config.parents, folder / "slurm")):
        raise InputError("a file is in the way", file=folder, hint="Choose another folder.")
    (folder / "slurm").mkdir(parents=True, exist_ok=True)
    config.write_bytes(studies[study].read_bytes())
    for source in SLURM_PROFILE.iterdir():
        if not (copy := folder / "slurm" / source.name).exists():
            copy.write_bytes(source.read_bytes())
    print(f"Wrote {config} and {folder / 'slurm'}/.")
    print(f"Next: isoabacus run {shlex.quote(str(config))}")
