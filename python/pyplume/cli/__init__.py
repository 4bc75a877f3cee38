"""The `pyplume` command. Each subcommand imports what it needs only when it runs."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module

import click

from pyplume.errors import InputError

# Each is a module of this package with a click command of the same name.
COMMANDS: tuple[str, ...] = (
    # one a line
    "assess",
    "check",
    "combine",
    "convert",
    "example",
    "export",
    "interpolate",
    "plot",
    "report",
    "rise",
    "run",
    "screen",
    "serve",
    "weather",
    "windfield",
    "zones",
)


def _print_version(context: click.Context, _option: click.Option, wanted: bool) -> None:
    if wanted:
        from pyplume import __version__
        from pyplume.simulation.hardware import chosen_kernel

        click.echo(f"pyplume {__version__} ({chosen_kernel()} kernel)")
        context.exit()


class _Commands(click.Group):
    """Imports only the command that is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        # With all of them loaded, click can suggest one for a name that is misspelt.
        for name in [cmd_name] if cmd_name in COMMANDS else COMMANDS:
            self.add_command(getattr(import_module(f"pyplume.cli.{name}"), name))
        return super().get_command(ctx, cmd_name)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and the kernel in use.",
)
def pyplume() -> None:
    """Work out what sources put in the air, where and when."""


def _explained(error: OSError | MemoryError) -> str:
    from pyplume.files import NO_ROOM, WriteError

    if isinstance(error, OSError) and error.errno in NO_ROOM and not isinstance(error, WriteError):
        return (
            f"a temporary file or the printed text cannot be written: {error.strerror}. "
            "Make room, or name another folder in TMPDIR."
        )
    return str(error) or "out of memory"


def main() -> None:
    """Run a command. Exit with 0 when done, 2 for bad input and 1 for anything else."""
    # NumPy's BLAS is never used here, and its idle threads would spin at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Nor is any plug-in of pydantic, which would search every installed package for them.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Imports make many objects and no garbage. Searching them, then and at exit, costs 0.15 s.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal lacks is no error
        sys.stdout.reconfigure(errors="replace")
    try:
        pyplume()
    except InputError as error:
        click.echo(error, err=True)
        sys.exit(2)
    except (OSError, MemoryError) as error:
        click.echo(f"pyplume: {_explained(error)}", err=True)
        sys.exit(1)
