"""The paths of cooling-tower plumes, seen from the side."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pyplume.files import replacing
from pyplume.maps.wind_rose import check_name
from pyplume.simulation.tower_rise import Floats, TowerRise

MOST_NAMED = 10  # with more paths than colours, there is no legend and no visible plume


def draw_tower_paths(
    found: TowerRise, height: Floats, diameter: Floats, names: Sequence[str], path: Path
) -> None:
    """Draw each axis, with the visible plume around it and its tower."""
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    kind, few = check_name(path), len(names) <= MOST_NAMED
    figure = Figure(figsize=(9, 5.2), dpi=150, layout="constrained")
    axes = figure.add_subplot()
    lines, labels = [], []
    for row, name in enumerate(names):
        x, z = found.path["distance"][row], height[row] + found.path["rise"][row]
        colour, refused = f"C{row if few else 0}", found.stop_reason[row] == "froude"
        style = {"lw": 1.8, "marker": "o", "markevery": [-1]} if few else {"lw": 0.6, "alpha": 0.5}
        lines += axes.plot([0, *x], [height[row], *z], color=colour, **style)
        outcome = "no rise (Froude number)" if refused else f"{found.final_rise[row]:.0f} m"
        labels.append(f"{_printable(name, row)}: {outcome}")
        if few:
            radius, angle = found.path["visible_radius"][row], np.radians(found.path["angle"][row])
            dx, dz = -radius * np.sin(angle), radius * np.cos(angle)
            outline = np.r_[x + dx, (x - dx)[::-1]], np.r_[z + dz, (z - dz)[::-1]]
            axes.fill(*outline, color=colour, alpha=0.15, lw=0)
    for top, width in set(zip(height, diameter, strict=True)) if few else ():
        z = np.linspace(0, top, 20)
        half = width / 2 * np.hypot(1, 1.6 * (z / top - 0.8)) / np.hypot(1, 0.32)  # a hyperboloid
        axes.fill_betweenx(z, -half, half, color="0.55", lw=0)
    axes.set(xlabel="Distance downwind, m", ylabel="Height above the ground, m", ylim=(0, None))
    axes.set_title("Axis of the plume, to the end of its rise", fontsize=11)
    axes.grid(color="0.9")
    axes.set_axisbelow(True)
    if few:
        shade = Patch(color="0.85")
        figure.legend(
            [*lines, shade],
            [*labels, "Visible plume"],
            loc="outside lower center",
            ncols=min(len(names) + 1, 3),
            frameon=False,
        )
    with replacing(path) as temporary:
        figure.savefig(temporary, format=kind)


def _printable(name: str, row: int) -> str:
    """Return a name as plain text, or the row's number if the font in use cannot show it."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    letters = get_font(findfont(FontProperties())).get_charmap()
    if name and all(ord(letter) in letters for letter in name):
        return name.replace("$", r"\$")[:60]
    return f"Row {row + 1}"
