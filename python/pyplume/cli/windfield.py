"""`pyplume windfield`."""

from pathlib import Path

import click


@click.command()
@click.argument("scenario", metavar="INPUT", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="The file of winds. By default winds.nc, or none with --plot.",
)
@click.option(
    "--plot",
    type=click.Path(path_type=Path),
    help="Draw the mean wind over the terrain, in this PNG, SVG or PDF file.",
)
@click.option(
    "--hours",
    help='Which to draw, in local time: 22-6 of every day, or one such as "2021-06-15 04:00".',
)
@click.option("--height", type=float, help="Of the wind to draw, in m above the ground; 10.")
@click.option("--threads", type=int, help="By default OMP_NUM_THREADS, or else all cores.")
@click.option("--quiet", is_flag=True, help="Print only warnings and errors.")
def windfield(
    scenario: Path,
    output: Path | None,
    plot: Path | None,
    hours: str | None,
    height: float | None,
    threads: int | None,
    quiet: bool,
) -> None:
    """Save the wind field of a scenario or a CALMET deck, for `run --windfield`."""
    from pyplume.cli.run import progress_bar
    from pyplume.cli.summary import print_messages
    from pyplume.simulation.windfield.saving import WindJob

    if not plot and (hours is not None or height is not None):
        raise click.UsageError("--hours and --height choose what --plot draws. Add --plot FILE.")
    output = output or (None if plot else Path("winds.nc"))
    job = WindJob(scenario, threads)
    if plot:
        from pyplume.maps import wind_vectors
        from pyplume.maps.wind_rose import check_name
        from pyplume.results.wind_file import SavedField

        check_name(plot)
        chosen = wind_vectors.choose_hours(job.field, hours, "--hours")
        layer = wind_vectors.choose_layer(
            job.field.grid, 10 if height is None else height, "--height"
        )
    print_messages([] if quiet else job.notes, job.field.warnings)
    if output:
        with progress_bar(shown=not quiet) as progress:
            job.save(output, progress)
    if plot:
        field = SavedField(output) if output else job.field
        wind_vectors.draw_wind_vectors(field, chosen, layer, plot, job.origin)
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
    click.echo("Wrote " + " and ".join(str(path) for path in (output, plot) if path), err=True)
