"""Small CALPUFF decks, and their weather, for tests to vary."""

from datetime import datetime, timedelta

START = datetime(2021, 6, 15)
STACK = "SRCNAM = S1; X = 0.1, 0.2, 35, 12, 2, 10, 400, 0, 5"
# Each group is a list of blocks, and each block is assignments parted by semicolons.
GROUPS = {
    "files": ["ISCDAT = iscmet.dat; PUFLST = calpuff.lst; CONDAT = conc.dat"],
    "run": [
        "IBYR = 2021; IBMO = 6; IBDY = 15; IBHR = 1; XBTZ = 5; IRLG = 3; NSPEC = 1; NSE = 1;"
        "METFM = 2"
    ],
    "options": ["MCHEM = 0; MWET = 0; MDRY = 0; MREG = 0"],
    "species": ["CSPEC = SO2", "SO2 = 1, 1, 0, 0"],
    "grid": [
        "IUTMZN = 17; NX = 40; NY = 30; NZ = 1; DGRIDKM = 2; ZFACE = 0, 5000; XORIGKM = -40;"
        "YORIGKM = -30; IBCOMP = 1; JBCOMP = 1; IECOMP = 40; JECOMP = 30; LSAMP = F"
    ],
    "output": ["IVIS = 0"],
    "hills": ["NHILL = 0"],
    "gases": [""],
    "particles": [""],
    "ground": [""],
    "washout": [""],
    "chemistry": ["MOZ = 0"],
    "constants": ["ANEMHT = 10"],
    "stacks": ["NPT1 = 1", STACK],
    "areas": ["NAR1 = 0"],
    "lines": ["NLINES = 0"],
    "volumes": ["NVL1 = 0"],
    "version_7": [],
    "receptors": ["NREC = 1", "X = 2.1, 0.2, 15"],
}


def deck_text(head="A test\n\n\n", **groups):
    """Return a deck. A list replaces a group's blocks; text changes keys of its first block.

    A key with nothing after its equals sign is removed.
    """
    assert set(groups) <= set(GROUPS)
    lines = []
    for name, blocks in GROUPS.items():
        given = groups.get(name, "")
        blocks = given if isinstance(given, list) else blocks
        for index, block in enumerate(blocks):
            parts = block.split(";") + (given.split(";") if index == 0 and given != blocks else [])
            pairs = dict(map(str.strip, part.split("=")) for part in parts if part.strip())
            lines += [f"{name} ! {key} = {value} !" for key, value in pairs.items() if value]
            lines.append("!END!")
    return head + "\n".join(lines) + "\n"


def weather_line(hour=1, flow=90, speed=5, temperature=290, stability=4, lid=800, **more):
    """Return an hour of the extended ISC layout; `hour` counts from START. None leaves a blank."""
    day = START + timedelta(hours=hour - 1)
    line = f"{day.year % 100:2d}{day.month:2d}{day.day:2d}{day.hour + 1:2d}"
    line += f"{flow:9.4f}{speed:9.4f}{temperature:6.1f}{stability:2d}{lid:7.1f}{lid + 200:7.1f}"
    for name, default, width, decimals in (
        *(("friction", 0.4, 9, 4), ("length", 5000, 10, 1), ("roughness", 0.1, 8, 4)),
        *(("code", 0, 4, 0), ("rain", 0, 7, 2), ("gradient", 0, 10, 5), ("exponent", None, 5, 2)),
        *(("radiation", 0, 9, 1), ("humidity", 70, 3, 0)),
    ):
        value = more.pop(name, default)
        line += " " * width if value is None else f"{value:{width}.{decimals}f}"
    assert not more
    return line


def weather_text(*hours):
    """Return a weather file from the arguments of `weather_line` for each hour."""
    lines = (weather_line(number, **hour) for number, hour in enumerate(hours, start=1))
    return "\n".join([" 99999   2021  99999   2021", *lines]) + "\n"
