"""From a config file to a validated study."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from pydantic import ValidationError

from isoabacus.errors import InputError
from isoabacus.study.checks import check_study
from isoabacus.study.config import CAPACITY_TYPE, Study
from isoabacus.study.engineering.translation import as_written, plain_config
from isoabacus.study.reading.validation_errors import explain
from isoabacus.study.reading.yaml_file import read_document
from isoabacus.study.run_table.parameters import with_table_parameters

if TYPE_CHECKING:
    from isoabacus.safety_factor.config import CapacityStudy

AnyStudy: TypeAlias = "Study | CapacityStudy"


def parse_study(data: Any, base: Path = Path()) -> AnyStudy:
    """Validate a config given as plain data. Its relative paths start from `base`.

    Numbers are in SI units and accelerations in g, unless they are text with a unit.
    An array, a tuple or a range counts as a list.

    Example:
        >>> config = yaml.safe_load(Path("study.yaml").read_text())
        >>> config["model"]["radius"] = ["2500 mm", "4 m"]
        >>> study = parse_study(config)
    """
    if not isinstance(data, dict):
        raise InputError(
            "this is not a study's config, which has keys such as `name:` and `model:`",
            hint="`isoabacus init` writes one to start from.",
        )
    if "lock_format" in data:
        raise InputError("this is a lock file", hint="Run it with `isoabacus reproduce`.")
    data = _as_yaml_has_it(data)
    try:
        return _validated(plain_config(data), base)
    except InputError as error:
        raise as_written(error, data) from None


def _as_yaml_has_it(value: Any) -> Any:
    """Lists, numbers and text in place of arrays, tuples, ranges, NumPy's scalars and paths."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _as_yaml_has_it(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return list(map(_as_yaml_has_it, value))
    return str(value) if isinstance(value, Path) else value


def _validated(data: dict[str, Any], base: Path) -> AnyStudy:
    model = data.get("model")
    study: AnyStudy
    try:
        if isinstance(model, dict) and model.get("type") == CAPACITY_TYPE:
            from isoabacus.safety_factor.config import CapacityStudy

            study = CapacityStudy.model_validate(data)
        else:
            study = Study.model_validate(data)
    except ValidationError as error:
        raise explain(error, data) from None
    study._base = base
    if isinstance(study, Study):
        study = with_table_parameters(study)
        check_study(study)
    return study


@contextmanager
def opened_study(path: str | PathLike[str]) -> Iterator[AnyStudy]:
    """Load a config. An InputError about one of its keys, raised inside, gets its line."""
    if not isinstance(path, str | PathLike):
        raise InputError(
            f"expected the path of a config file, not a {type(path).__name__}",
            hint="Write the config to a YAML file. Or work in memory, with `parse_study` and then "
            "`simulate`.",
        )
    document = read_document(Path(path))
    try:
        study = parse_study(document.data, Path(path).absolute().parent)
    except InputError as error:
        raise document.locate(error) from None
    try:
        yield study
    except InputError as error:
        if error.key:
            document.locate(error)
        raise


def load_study(path: str | PathLike[str]) -> AnyStudy:
    """Read and validate a config file. Raises InputError with the file, line and cause.

    Example:
        >>> study = load_study("study.yaml")
        >>> study.swept  # the parameters that are dimensions of the results, in SI units
    """
    with opened_study(path) as study:
        return study
