"""What `pyplume run` says about checkpoints."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click


@contextmanager
def telling_how_to_resume(output: Path, *, resume: bool, quiet: bool) -> Iterator[None]:
    """Say where a run starts and, after Ctrl-C, how to go on."""
    from pyplume.simulation.checkpoints import saved_hours

    saved = saved_hours(output)
    if saved and not resume:
        click.echo(
            f"Warning: {output} has a checkpoint with {saved}, which this run will replace. "
            "To use it, press Ctrl-C now and add --resume.",
            err=True,
        )
    elif resume and not quiet:
        found = f"a checkpoint with {saved}" if saved else "no checkpoint to go on from"
        click.echo(f"{output} has {found}.", err=True)
    try:
        yield
    except KeyboardInterrupt:
        if saved := saved_hours(output):
            advice = f"The checkpoint has {saved}. To go on, repeat the command with --resume."
        else:
            advice = "No checkpoint was saved yet, so --resume will start from the beginning."
        click.echo(f"\nStopped. {advice}", err=True)
        sys.exit(1)
