"""The figures of a study, as files."""

from os import PathLike
from pathlib import Path

from isoabacus.describe.text import slug
from isoabacus.forks import forked_map
from isoabacus.notices import data_label
from isoabacus.report.drawing.captions import write_captions
from isoabacus.report.drawing.catalogue import charts
from isoabacus.report.drawing.chart import FORMATS, save
from isoabacus.results import Results


def draw_figures(results: Results, folder: str | PathLike[str], cores: int = 1) -> list[Path]:
    """Write every figure of a study as PNG and PDF, with `captions.json`, and return the files.

    These are the figures that `isoabacus run` leaves in `figures/`. For one plot that you can
    restyle, use `isoabacus.plot`.

    >>> draw_figures(open_results("results/bridge"), "my_figures", cores=2)
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    figures, label = list(charts(results)), data_label(results.notices)
    files = [[folder / f"{slug(chart.name)}.{kind}" for kind in FORMATS] for chart in figures]
    list(forked_map(lambda k: save(figures[k], files[k], label), range(len(figures)), cores))
    captions = write_captions(folder, figures, [paths[0] for paths in files])
    return [*(path for paths in files for path in paths), captions]
