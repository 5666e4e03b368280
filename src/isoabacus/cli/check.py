"""`isoabacus check`."""

from isoabacus.cli.options import Config, Cores, Out
from isoabacus.cli.run import run


def command(config: Config, out: Out = None, cores: Cores = None) -> None:
    """Validate a study's config, records and hazard, and say what a run would take."""
    run(config, out, cores, profile=None, ranks=None, dry_run=True)
