"""The examples that come with the package."""

import re
from contextlib import ExitStack
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from pyplume.errors import InputError, suggest
from pyplume.files import replacing

_SHARED_WEATHER = re.compile(r'"\.\./weather/([^"]+)"')


def _folders() -> dict[str, Traversable]:
    found = sorted((files("pyplume") / "examples").iterdir(), key=lambda item: item.name)
    return {
        item.name: item
        for item in found
        if item.is_dir() and any(file.name == f"{item.name}.toml" for file in item.iterdir())
    }


def list_examples() -> dict[str, str]:
    """Return each example's name, with the comment that opens its scenario."""
    return {
        name: (folder / f"{name}.toml").read_text("utf-8").partition("\n")[0].lstrip("# ")
        for name, folder in _folders().items()
    }


def copy_example(name: str, target: Path) -> Path:
    """Copy an example and its weather into a folder, and return the path of its scenario."""
    folders = _folders()
    if name not in folders:
        raise InputError("example", f'there is none named "{name}". {suggest(name, folders)}')
    contents = {file.name: file.read_bytes() for file in folders[name].iterdir() if file.is_file()}
    for file in [file for file in contents if file.endswith(".toml")]:
        text = contents[file].decode()
        for weather in _SHARED_WEATHER.findall(text):
            contents[weather] = (files("pyplume") / "examples" / "weather" / weather).read_bytes()
        contents[file] = _SHARED_WEATHER.sub(r'"\1"', text).encode()
    try:
        for file, content in contents.items():
            if (target / file).exists() and (target / file).read_bytes() != content:
                raise InputError(
                    target / file, "exists and differs. Choose another folder with -o."
                )
        target.mkdir(parents=True, exist_ok=True)
        with ExitStack() as moves:  # none appears until all are written
            for file, content in contents.items():
                moves.enter_context(replacing(target / file)).write_bytes(content)
    except OSError as error:
        problem = f"cannot be written: {error.strerror}. Choose another folder with -o."
        raise InputError(target, problem) from None
    return target / f"{name}.toml"
