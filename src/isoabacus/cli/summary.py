"""The closing summary of a run: the answer, the gravest warnings, and where the report is."""

import shutil
import sys
import textwrap
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from isoabacus.cli.progress import LOG_SECONDS
from isoabacus.cli.words import duration, shown
from isoabacus.describe.ranking import by_gravity
from isoabacus.errors import InputError
from isoabacus.notices import Notice
from isoabacus.pipeline.planning.pending_work import PendingWork
from isoabacus.resources import SLURM_PROFILE
from isoabacus.results import DATASETS, open_once, read_results, remember
from isoabacus.textfile import printable

SCREEN = 25
"""Lines. A run's whole output fits, with the command that started it."""


def say(text: str) -> None:
    """Print users' text as text: it cannot move the cursor or change colours."""
    print(printable(text))


def print_notices(notices: Sequence[Notice]) -> None:
    """Warnings from the gravest, then notes."""
    width = min(shutil.get_terminal_size().columns, 110) if sys.stdout.isatty() else 10_000
    for notice in by_gravity(notices):
        text = printable(f"{'Warning' if notice.warning else 'Note'}: {notice.message}")
        print(textwrap.fill(text, width, subsequent_indent="  ", break_on_hyphens=False))


def print_findings(pending: PendingWork, profiles: Sequence[Path]) -> None:
    """What the user should hear before the run starts."""
    if own := [shown(file) for file in profiles if file.parent != SLURM_PROFILE]:
        order = " Where two set a key, the later one holds." if len(own) > 1 else ""
        message = f"Using the profile {' and then '.join(own)}.{order}"
        print(printable(message), file=sys.stderr)
    if pending.replaces:
        message = (
            f"This replaces the results of the study in {shown(pending.replaces)}, whose runs stay "
            "stored. To keep both, give each its own `name` or --out."
        )
        print(printable(message), file=sys.stderr)
    for fault in pending.damage:
        print(printable(f"{fault}, so it is computed again."), file=sys.stderr)


@contextmanager
def reading_ahead(root: Path) -> Iterator[None]:
    """Read each small result as it appears, so that the summary need not wait for them all."""
    finished = threading.Event()

    def read() -> None:
        import_module("isoabacus.report.summary")
        waiting = {root / f"{name}.nc" for name in DATASETS}
        while not finished.wait(0.2):
            for path in waiting.intersection(root.glob("*.nc")):
                waiting.remove(path)
                with suppress(OSError, InputError):  # the summary tells of a damaged one
                    remember(path)

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    try:
        yield
    finally:
        finished.set()
        reader.join()


def print_summary(pending: PendingWork, account: dict[str, Any]) -> None:
    """`account` is the content of run.json."""
    from rich.console import Console

    from isoabacus.report.summary import headline

    root = pending.folder.root
    runs = f"{account['runs_computed']:,} runs computed and {account['runs_reused']:,} reused"
    # A table's runs were done elsewhere.
    done = runs if account["runs_total"] and not getattr(pending.study, "is_table", 0) else "done"
    say(f"{pending.study.name}: {done} in {duration(account['wall_seconds'])}.")
    report = root / "report.html"
    if any(root.glob("*.nc")):
        width = min(shutil.get_terminal_size().columns, 100)
        # In a log, progress leaves lines behind. A long run's cannot all be made up for.
        logged = (
            0 if sys.stderr.isatty() else min(1 + int(account["wall_seconds"] / LOG_SECONDS), 6)
        )
        rest = "The report has" if report.exists() else "Run it without --until for a report with"
        results = read_results(root, open_once)
        # Three lines are the command, the line above and the path.
        Console(width=width).print(headline(results, width, SCREEN - 3 - logged, rest))
    say(f"Report: {shown(report)}" if report.exists() else f"Results: {shown(root)}")
