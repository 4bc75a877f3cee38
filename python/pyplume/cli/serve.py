"""`pyplume serve`."""

from importlib.util import find_spec
from pathlib import Path

import click

from pyplume.errors import InputError


@click.command()
@click.argument("scenario", required=False, type=click.Path(path_type=Path))
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="By default a free one.")
@click.option("--browser/--no-browser", default=True, help="Open the page; by default it does.")
@click.option("--threads", type=int, help="By default OMP_NUM_THREADS, or else all cores.")
def serve(scenario: Path | None, port: int, browser: bool, threads: int | None) -> None:
    """Open a page on which to place a leak and see its threat zones.

    SCENARIO is a scenario or deck to begin with, or a folder of them. The page is served to this
    computer alone, and reads no file outside that folder: by default the current one.
    """
    if not (find_spec("starlette") and find_spec("uvicorn")):
        problem = "it needs the extra `web`. Install that with `pip install starlette uvicorn`."
        raise InputError("pyplume serve", problem)
    from pyplume.web.server.listening import LocalServer

    server = LocalServer(scenario or Path(), port=port, threads=threads)
    click.echo(server.link)
    click.echo("Open that link, and keep it to yourself. Ctrl+C stops the server.", err=True)
    server.run(open_browser=browser)
