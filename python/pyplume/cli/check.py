"""`pyplume check`."""

from pathlib import Path

import click


@click.command()
@click.argument("scenario", metavar="INPUT", type=click.Path(path_type=Path))
@click.option(
    "--windfield",
    type=click.Path(path_type=Path),
    help="Ready-made winds: a file from `pyplume windfield`, or CALMET.DAT.",
)
def check(scenario: Path, windfield: Path | None) -> None:
    """Read a scenario or a deck with all its files, without running it."""
    from pyplume.cli.accident_summary import timing_line
    from pyplume.cli.summary import hours_line, print_messages
    from pyplume.simulation.setting_out import WindSource
    from pyplume.simulation.study import prepare

    study = prepare(scenario, engine=None, result_in_memory=False, winds=WindSource(windfield))
    print_messages([*study.notes, *study.weather.assumptions], study.weather.warnings)
    click.echo(f"{scenario} is ready for the {study.scenario.engine} engine.")
    click.echo(
        f"Sources: {len(study.scenario.source)}. Receptors: {study.field_shape[2]}. "
        f"Species: {', '.join(study.scenario.species_names)}."
    )
    if study.winds:
        grid = study.winds.grid
        (rows, columns), layers = grid.elevation.shape, len(grid.faces) - 1
        click.echo(f"Wind field: {columns} x {rows} cells of {grid.spacing:g} m, {layers} layers.")
    accident = study.scenario.accident
    click.echo(timing_line(accident) if accident else hours_line(study.hour_counts))
