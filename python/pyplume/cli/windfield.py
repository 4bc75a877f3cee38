"""`pyplume windfield`."""

from pathlib import Path

import click


@click.command()
@click.argument("scenario", metavar="INPUT", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    default="winds.nc",
    show_default=True,
    help="The file of winds.",
)
@click.option("--threads", type=int, help="By default OMP_NUM_THREADS, or else all cores.")
@click.option("--quiet", is_flag=True, help="Print only warnings and errors.")
def windfield(scenario: Path, output: Path, threads: int | None, quiet: bool) -> None:
    """Save the wind field of a scenario or a CALMET deck, for `run --windfield`."""
    from pyplume.cli.run import progress_bar
    from pyplume.cli.summary import print_messages
    from pyplume.simulation.windfield.saving import WindJob

    job = WindJob(scenario, threads)
    print_messages([] if quiet else job.notes, job.field.warnings)
    with progress_bar(shown=not quiet) as progress:
        job.save(output, progress)
    if quiet:
        return
    grid = job.field.grid
    (rows, columns), layers = grid.elevation.shape, len(grid.faces) - 1
    click.echo(
        f"Wind field: {columns} x {rows} cells of {grid.spacing:g} m, {layers} layers, "
        f"{len(job.field.end_times)} hours."
    )
    if left := getattr(job.field, "greatest_divergence", 0):
        click.echo(f"Divergence: at most {left:.1e}/s.")
    click.echo(f"Wrote {output}", err=True)
