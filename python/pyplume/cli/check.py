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
@click.option("--no-estimate", is_flag=True, help="Leave out the second's trial that times it.")
def check(scenario: Path, windfield: Path | None, no_estimate: bool) -> None:
    """Read a scenario or a deck with all its files, and estimate its cost."""
    from pyplume.cli.accident_summary import timing_line
    from pyplume.cli.summary import hours_line, print_messages
    from pyplume.simulation.estimate import estimate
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
    if not no_estimate:
        cost = estimate(study)
        pilot = " at particle quality 0 (the target error sets the real one)" * cost.before_pilot
        click.echo(
            f"Estimate: about {_duration(cost.seconds)} on one core{pilot}, "
            f"and up to {_size(cost.memory)} of memory."
        )


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def _size(size: float) -> str:
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{round(size / 1e6, -1):.0f} MB"
