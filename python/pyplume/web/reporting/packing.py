"""Arrays as short text, which static/report-data.js reads back, and the room that they may take."""

import base64
import json
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_FAINT = 1e-4  # of an array's highest value; below it two digits are kept, and above it four
_LOWEST_POWER = -60
_PER_DECADE = 9000  # numbers of four digits


def pack_integers(integers: ArrayLike) -> str:
    """Return the differences, with the sign in the last bit, byte plane by byte plane, deflated."""
    steps = np.ravel(integers).astype(np.int32)
    steps[1:] -= steps[:-1].copy()
    planes = ((steps << 1) ^ (steps >> 31)).astype("<i4").view(np.uint8).reshape(-1, 4).T
    return base64.b64encode(zlib.compress(planes.tobytes())).decode()


def pack_values(values: ArrayLike) -> str:
    """Return values rounded in decimal, so that the page shows the very digits of the tables.

    The code 0 is zero and 1 is no value. From 2 on they count the numbers of four digits.
    """
    given = np.ravel(values).astype(float)
    size = np.where(np.isfinite(given), abs(given), 0)
    present = size >= 10.0**_LOWEST_POWER
    size = np.where(present, size, 1)
    power = np.floor(np.log10(size))
    step = np.where(size < _FAINT * size.max(where=present, initial=0), 100, 1)
    digits = np.round(size / 10 ** (power - 3) / step) * step  # 10000 carries into the power
    codes = np.sign(given) * ((power - _LOWEST_POWER) * _PER_DECADE + digits - 1000 + 2)
    return pack_integers(np.where(present, codes, ~np.isfinite(given)))


def pack_times(times: NDArray[np.datetime64], utc_offset: float) -> dict[str, Any]:
    """Return local times as steps after an origin, in seconds. Step 0 is no time."""
    known = ~np.isnat(times)
    seconds = times[known].astype("M8[s]").astype(np.int64) + round(3600 * utc_offset)
    first = int(seconds.min()) if seconds.size else 0
    step = max(1, int(np.gcd.reduce(seconds - first)))
    steps = np.zeros(len(times), np.int32)
    steps[known] = (seconds - first) // step + 1
    return {"origin": first - step, "step": step, "steps": pack_integers(steps)}


def as_json(data: Any) -> str:
    """Return JSON that cannot end the script element that holds it."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.replace("<", "\\u003c")


@dataclass
class Room:
    """What is left of the page's size [bytes]."""

    left: float

    def take(self, parts: Iterable[Any], share: float, *, least: int = 0) -> list[Any]:
        """Return the first parts that fit into a share of it, and `least` of them in any case."""
        taken, floor = list[Any](), self.left * (1 - share)
        for part in parts:
            size = len(as_json(part).encode()) + 1
            if self.left - size < floor and len(taken) >= least:
                break
            self.left -= size
            taken.append(part)
        return taken
