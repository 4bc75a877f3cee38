"""`pyplume run`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import click

from pyplume.cli.resuming import telling_how_to_resume


@click.command()
@click.argument("scenario", metavar="INPUT", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    default="result.nc",
    show_default=True,
    help="The result file.",
)
@click.option("--engine", help="Use this engine in place of the scenario's.")
@click.option("--threads", type=int, help="By default OMP_NUM_THREADS, or else all cores.")
@click.option(
    "--windfield",
    type=click.Path(path_type=Path),
    help="Ready-made winds: a file from `pyplume windfield`, or CALMET.DAT.",
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Spread the hours over this Dask scheduler's workers."
)
@click.option("--resume", is_flag=True, help="Go on from the checkpoint beside the result file.")
@click.option("--quiet", is_flag=True, help="Print only warnings and errors.")
def run(
    scenario: Path,
    output: Path,
    engine: str | None,
    threads: int | None,
    windfield: Path | None,
    scheduler: str | None,
    resume: bool,
    quiet: bool,
) -> None:
    """Run a scenario or a deck, and print the maxima."""
    from pyplume.cli.accident_summary import print_accident
    from pyplume.cli.summary import print_messages, print_summary
    from pyplume.simulation.driver import run as run_scenario

    with (
        nullcontext() if scheduler else telling_how_to_resume(output, resume=resume, quiet=quiet),
        progress_bar(shown=not quiet) as progress,
    ):
        result = run_scenario(
            scenario,
            output,
            engine=engine,
            threads=threads,
            progress=progress,
            windfield=windfield,
            executor=scheduler,
            resume=resume,
        )
    with result:
        print_messages([] if quiet else result.assumptions, result.warnings)
        if not quiet:
            (print_accident if result.accident else print_summary)(result)
            click.echo(f"Wrote {output}", err=True)


@contextmanager
def progress_bar(*, shown: bool) -> Iterator[Callable[[int, int], None] | None]:
    """Yield what a command reports its progress to, if a terminal shows it."""
    if not (shown and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Steps", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
