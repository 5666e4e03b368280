"""The store of finished runs: immutable parts, one writer each, with no lock or database.

A run is found by what determines it. The model's code and the solver's settings choose the
folder of the store. In it, a run has a record digest, a level and a variant key.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from isoabacus.files import data_digest, file_digests
from isoabacus.models.base import Model, Status, Stepping
from isoabacus.models.dispatch import active_isa, forced_isa
from isoabacus.models.own.function import FunctionModel
from isoabacus.records.record import Record
from isoabacus.records.spectra import intensity
from isoabacus.simulation.run_set import RunSet
from isoabacus.simulation.store.run_file import SUFFIX, Part, StoredTile, read_part
from isoabacus.simulation.variants import Keys, Rows

_PART_NAME = re.compile(rf"[0-9a-z-]+-[0-9a-f]{{32}}{re.escape(SUFFIX)}")


def runs_folder_name(model: Model, stepping: Stepping) -> str:
    """The folder of the store for runs of this code with these settings."""
    numerics = [model.numerics(), vars(stepping), _scaling_fingerprint()]
    return f"{model.name}-{data_digest(numerics)[:16]}"


def _scaling_fingerprint() -> list[str]:
    """Intensities of a fixed pair of motions: they change if the scaling's numerics do."""
    motion = (np.arange(400.0) ** 2 % 37 - 18).reshape(2, -1)
    probe, periods = Record("", "", 0.02, motion, ""), np.array([0.05, 0.7, 4.0])
    return [
        f"{value:.9g}"
        for measure in ("sd", "sa", "pga")
        for damping in (0.0, 0.05)
        for value in intensity(probe, measure, periods, damping)
    ]


def part_paths(runs_folder: Path, writer: str = "") -> list[Path]:
    """A folder's parts, or those whose writer's name starts with `writer`."""
    return sorted(p for p in runs_folder.glob(f"{writer}*{SUFFIX}") if _PART_NAME.fullmatch(p.name))


def damaged_parts(paths: Sequence[Path], cores: int = 1) -> list[Path]:
    """The parts that no longer have the content that their names vouch for."""
    digests = file_digests(paths, cores)
    return [path for path in paths if path.stem[-32:] != digests[path][:32]]


def read_parts(paths: Iterable[Path]) -> list[Part]:
    return [part for path in paths if (part := read_part(path))]


def _compact(places: Rows) -> Rows | slice:
    """A slice where the places follow one another, as they mostly do. It copies far faster."""
    return slice(places[0], places[-1] + 1) if (np.diff(places) == 1).all() else places


class Catalogue:
    """Which of a run set's runs some parts hold, and where.

    Runs from this machine's instruction set come first. If that is forced, no others count.
    A run that failed gives way to one that did not, and when `retrying` it counts as missing.
    """

    def __init__(self, run_set: RunSet, parts: Iterable[Part], retrying: bool = False) -> None:
        self.run_set, self.retrying = run_set, retrying
        self.parts = list(parts)
        self.tiles: dict[str, list[StoredTile]] = defaultdict(list)
        self.paths_read: set[Path] = set()
        self._matches: dict[str, tuple[Rows, Rows]] = {}
        own, forced = active_isa(), forced_isa() and not isinstance(run_set.model, FunctionModel)
        for part in sorted(self.parts, key=lambda part: part.origin["isa"] != own):
            if part.origin["isa"] == own or not forced:
                for tile in part.tiles:
                    self.tiles[tile.record].append(tile)

    @cached_property
    def _sorted(self) -> tuple[Keys, Rows]:
        keys = self.run_set.keys()
        order = np.argsort(keys[0], kind="stable")
        return keys[:, order], order

    @cached_property
    def _twins(self) -> tuple[Rows, Rows]:
        """Variants with the same values as an earlier one, and that earlier one."""
        keys, order = self._sorted
        repeats = np.flatnonzero((keys[:, 1:] == keys[:, :-1]).all(axis=0)) + 1
        return order[repeats], order[np.searchsorted(keys[0], keys[0, repeats])]

    def match(self, tile: StoredTile) -> tuple[Rows, Rows]:
        """The tile's columns that the run set uses, and the variants that they are."""
        if tile.key_digest not in self._matches:
            (keys, order), stored = self._sorted, tile.keys()
            nearest = np.minimum(np.searchsorted(keys[0], stored[0]), len(order) - 1)
            columns = np.flatnonzero((keys[:, nearest] == stored).all(axis=0))
            self._matches[tile.key_digest] = columns, order[nearest[columns]]
        return self._matches[tile.key_digest]

    def _tiles_at(self, record: int, level: int) -> list[StoredTile]:
        value = float(self.run_set.levels[level])
        tiles = self.tiles.get(self.run_set.records[record].digest, [])
        return [tile for tile in tiles if value in tile.levels and len(self.match(tile)[0])]

    def missing(self, record: int, level: int) -> Rows | None:
        """The variants that have no stored run. None stands for all of them."""
        if self.run_set.finished is not None:
            return np.arange(0)
        tiles = self._tiles_at(record, level)
        if not tiles:
            return None
        if self.retrying:
            status = self.read(record, level)[-1]
            return np.flatnonzero(np.isnan(status) | (status == Status.FAILED))
        stored = np.zeros(self.run_set.variants.count, bool)
        for tile in tiles:
            stored[self.match(tile)[1]] = True
        twins, originals = self._twins
        stored[twins] = stored[originals]
        return np.flatnonzero(~stored)

    def read(self, record: int, level: int) -> NDArray[np.float32]:
        """Every variant's demands and then status. The status of a missing run is NaN."""
        run_set = self.run_set
        if run_set.finished is not None:
            return np.asarray(run_set.finished[record, level])
        shape = (len(run_set.model.demands) + 1, run_set.variants.count)
        values = np.full(shape, np.nan, np.float32)
        for tile in self._tiles_at(record, level):
            columns, rows = self.match(tile)
            status = values[-1, _compact(rows)]
            if (new := np.isnan(status) | (status == Status.FAILED)).any():
                self.paths_read.add(tile.path)
                stored = tile.values(float(run_set.levels[level]))
                values[:, _compact(rows[new])] = stored[:, _compact(columns[new])]
        twins, originals = self._twins
        values[:, twins] = values[:, originals]
        return values
