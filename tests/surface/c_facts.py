"""The declarations of pyplume.h."""

import re
from pathlib import Path

HEADER = Path(__file__).parents[2] / "fortran" / "api" / "pyplume.h"


def facts():
    text = re.sub(r"(?s)/\*.*?\*/", "", HEADER.read_text("utf-8"))
    text = " ".join(text.split())
    for name, value in re.findall(r"(PYPLUME_\w+) = (\d+)", text):
        yield f"{name}: {value}"
    for declaration, name in re.findall(r"(typedef (?:[^;{]|\{.*?\})*?(\w+));", text):
        yield f"{name}: {declaration}"
    for result, name, parameters in re.findall(r"(\w+ \**)(pyplume_\w+)\((.*?)\);", text):
        yield f"{name}: {result}({parameters})"
