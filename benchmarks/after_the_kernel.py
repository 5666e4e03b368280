"""Gathering and the demand statistics of a large study, on one core and on two.

Usage: python -m benchmarks.after_the_kernel [RUNS ...] [--method METHOD]     (default: 1e7 1e8)

The study is the thesis's with more samples, on 30 synthetic records of 40 samples each, so that
the kernel takes little time. 10⁸ runs need 4 GB in the temporary folder.
"""

import argparse
import math
import shutil
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.command import Bench, thesis_study
from benchmarks.measure import processor

RUNS_PER_SAMPLE = 48 * 30 * 8


def short_records_study(folder: Path, runs: float, method: str | None) -> Bench:
    study = thesis_study(math.ceil(runs / RUNS_PER_SAMPLE))
    if method:
        study["fragility"] = {"method": method}
    study["records"] = [{"files": "synthetic-*.txt", "unit": "m/s2", "dt": 0.01}]
    bench, random = Bench(folder, study), np.random.default_rng(1)
    for number in range(30):
        motion = random.normal(size=40) * np.hanning(40)
        np.savetxt(folder / f"synthetic-{number}.txt", motion, fmt="%+.5e")
    return bench


def from_gather_to_demand(out: Path) -> float:
    """Wall seconds from the first gathering job's start, when its empty log was made."""
    first = min(log.stat().st_mtime for log in out.glob("work/logs/gather/*.log"))
    return (out / "work/receipts/demand.json").stat().st_mtime - first


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=float, nargs="*", default=[1e7, 1e8])
    parser.add_argument("--method", help="In place of the thesis's, such as effective_intensity")
    asked = parser.parse_args()
    print(processor())
    for runs in asked.runs:
        with tempfile.TemporaryDirectory() as scratch:
            bench = short_records_study(Path(scratch, "study"), runs, asked.method)
            bench.measure("run", "--until", "simulate")
            print(f"{bench.account['runs_total']:,} runs, from the store to demand.nc:")
            seconds, spans = [], []
            for cores in (1, 2):
                shutil.rmtree(bench.out / "ida", ignore_errors=True)
                shutil.rmtree(bench.out / "work" / "receipts")
                run = bench.measure("run", "--until", "demand", "--cores", cores)
                stages = bench.stage_seconds()
                seconds.append(run.seconds)
                spans.append(from_gather_to_demand(bench.out))
                print(
                    f"  {cores} core(s): {spans[-1]:.1f} s, {run.seconds:.1f} s for the command; "
                    f"largest process {run.megabytes:.0f} MB; its jobs took "
                    + ", ".join(f"{s} {stages[s]:.1f} s" for s in ("gather", "tally", "demand"))
                )
            size = sum(path.stat().st_size for path in bench.out.rglob("*") if path.is_file())
            print(
                f"  two cores: {spans[0] / spans[1]:.2f} times as fast, or "
                f"{seconds[0] / seconds[1]:.2f} for the command; {size / 1e9:.1f} GB"
            )


if __name__ == "__main__":
    main()
