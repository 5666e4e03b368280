"""All the runs of a study: each record, at each level, on each variant."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from isoabacus.models.base import Array, ElasticDesign, Model, Response, Status, Stepping
from isoabacus.models.own.function import FunctionModel
from isoabacus.models.registry import get_model
from isoabacus.records.record import Record
from isoabacus.simulation.variants import Keys, Rows, Variants


@dataclass(frozen=True)
class RunSet:
    """What a process needs in order to compute any run, with no config or input file.

    `intensities` are the unscaled records', with shape (record, period), and
    `period_index` gives each system's column. `context` holds whatever decides a run apart
    from its record, level and parameters. With an elastic design, `design_levels` are
    each system's design intensity, and `elastic_means` its mean response once that is known.

    A table's runs are `finished`, with the shape (record, level, demands and then status,
    variant), and `notices` are about them, in JSON. Its records may have only their names.
    """

    model: Model
    stepping: Stepping
    context: str
    records: list[Record]
    levels: Array
    periods: Array
    intensities: Array
    period_index: Rows
    variants: Variants
    design_levels: Array | None = None
    elastic_means: Array | None = None
    finished: NDArray[np.float32] | None = None
    notices: str = ""

    @property
    def runs(self) -> int:
        if self.finished is not None:
            return int((self.finished[:, :, -1] != Status.NOT_RUN).sum())
        return len(self.records) * len(self.levels) * self.variants.count

    @property
    def elastic_design(self) -> ElasticDesign | None:
        """The model's elastic design, if this study uses it."""
        return None if self.design_levels is None else self.model.elastic_design

    @cached_property
    def _key_terms(self) -> tuple[Keys, Keys]:
        # A parameter that the elastic design derives is keyed by all that it is derived
        # from, so that a study can be planned before any of it has run.
        by_system = {"<period>": self.periods[self.period_index]}
        if self.design_levels is not None:
            by_system["<design level>"] = self.design_levels
        return self.variants.key_terms(self.context, by_system)

    def keys(self, rows: Rows | None = None) -> Keys:
        """The keys that the store knows some variants by, or all of them."""
        systems, samples = self._key_terms
        if rows is None:
            return (systems[:, :, None] + samples[:, None, :]).reshape(2, -1)
        system, sample = np.divmod(rows, self.variants.samples)
        return systems[:, system] + samples[:, sample]

    def values(self, rows: Rows) -> dict[str, Array]:
        """The parameters of some variants, derived ones included."""
        values = self.variants.values(rows)
        if design := self.elastic_design:
            assert self.elastic_means is not None, "the elastic design has not run"
            means = self.elastic_means[rows // self.variants.samples]
            values[design.derives] = design.derive(means, values)
        return values

    def scales(self, record: int, levels: Sequence[int] | Rows, rows: Rows) -> Array:
        """Scale factors, with shape (level, variant)."""
        unscaled = self.intensities[record, self.period_index[rows // self.variants.samples]]
        return self.levels[np.asarray(levels), None] / unscaled

    def simulate(self, record: int, levels: Sequence[int] | Rows, rows: Rows) -> Response:
        """Run one record at some levels on some variants."""
        if self.finished is not None:
            values = self.finished[record, np.asarray(levels)][..., rows].swapaxes(0, 1)
            return Response(values[:-1], values[-1].astype(np.uint8))
        motion, scales = self.records[record], self.scales(record, levels, rows)
        return self.model.simulate(
            motion.acceleration, motion.dt, scales, self.values(rows), self.stepping
        )

    def kept_elastic(self) -> Self:
        """The same runs with the elastic design's overrides in place of what it derives."""
        if not (design := self.elastic_design):
            return self
        variants = replace(self.variants, fixed=self.variants.fixed | dict(design.overrides))
        return replace(self, variants=variants, design_levels=None)

    def save(self, folder: Path) -> None:
        """Write the run set for the jobs of one invocation."""
        arrays = {name: getattr(self, name) for name in _ARRAYS if getattr(self, name) is not None}
        arrays |= {f"sampled {name}": values for name, values in self.variants.sampled.items()}
        np.savez(folder / "run_set.npz", **arrays)
        np.save(folder / "motions.npy", np.hstack([r.acceleration for r in self.records]))
        model = self.model
        if isinstance(model, FunctionModel):
            model = model.copied_to(folder.absolute() / "model")
        description = {
            "model": [model.name, dict(model.options)],
            "notices": self.notices,
            "repeats": self.variants.repeats,
            "context": self.context,
            "stepping": vars(self.stepping),
            "swept": {name: values.tolist() for name, values in self.variants.swept.items()},
            "fixed": self.variants.fixed,
            "sampled": list(self.variants.sampled),
            "records": [
                [
                    r.acceleration.shape[1],
                    r.digest,
                    {name: getattr(r, name) for name in _RECORD_FACTS},
                ]
                for r in self.records
            ],
        }
        (folder / "run_set.json").write_text(json.dumps(description))

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read what `save` wrote."""
        saved = json.loads((folder / "run_set.json").read_text())
        with np.load(folder / "run_set.npz") as archive:
            arrays = dict(archive)
        motions, records, start = np.load(folder / "motions.npy"), [], 0
        for samples, digest, facts in saved["records"]:
            motion = np.ascontiguousarray(motions[:, start : start + samples])
            records.append(Record(acceleration=motion, **facts))
            vars(records[-1])["digest"] = digest  # or each level's job would hash them all
            start += samples
        variants = Variants(
            {name: np.array(values) for name, values in saved["swept"].items()},
            saved["fixed"],
            {name: arrays.pop(f"sampled {name}") for name in saved["sampled"]},
            saved["repeats"],
        )
        stepping = Stepping(**saved["stepping"])
        return cls(
            get_model(*saved["model"]),
            stepping,
            saved["context"],
            records,
            variants=variants,
            notices=saved["notices"],
            **arrays,
        )


_RECORD_FACTS = [field.name for field in fields(Record) if field.name != "acceleration"]
_ARRAYS = ("levels", "periods", "intensities", "period_index", "design_levels", "finished")
