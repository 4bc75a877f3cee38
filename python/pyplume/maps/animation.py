"""An accident's cloud from moment to moment, as a GIF."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.maps.classes import choose_classes
from pyplume.maps.labels import duration_label
from pyplume.maps.page import set_fonts
from pyplume.maps.print_map import MapOptions, PrintMap
from pyplume.maps.subject import Subject

_DPI = 110
_FRAME, _LAST_FRAME = 400, 1500  # ms
_WHOLE = 15_000  # ms; many moments pass faster


def animate(subject: Subject, options: MapOptions, title: str | None, path: Path) -> Figure:
    """Write a frame for each moment, all in the same classes, and return the last."""
    result = subject.result
    if not result.accident or not result.accident.moments:
        problem = "only an accident's moments can be animated. Add [accident] with moment_interval."
        raise InputError(result._origin, problem)
    seconds = result.accident.moments
    moments = [replace(subject, statistic=f"at_{each}s") for each in seconds]
    titles = [
        f"{title}, {duration_label(each, subject.language)}" if title else moment.title
        for each, moment in zip(seconds, moments, strict=True)
    ]
    if options.classes is None or isinstance(options.classes, int):
        peak = replace(subject, statistic="peak").values
        options = replace(options, classes=choose_classes(peak, options.classes).breaks or None)
    page = PrintMap(moments[0], options, max(titles, key=len), still=False)
    figure, axes = page.figure, page.axes
    page.title.set_text("".join(titles))  # so that it gets a font for every frame's letters
    set_fonts(figure, path)
    figure.set_dpi(_DPI)
    canvas = FigureCanvasAgg(figure)

    def changing() -> list[Artist]:
        """Return the classes and all that lies over them."""
        over = [a for a in axes.get_children() if a.zorder >= 2 and not isinstance(a, Axis)]
        return [*sorted(over, key=lambda artist: artist.zorder), page.title]

    for artist in (hidden := [each for each in changing() if each.get_visible()]):
        artist.set_visible(False)
    canvas.draw()  # type: ignore[no-untyped-call]
    still = canvas.copy_from_bbox(figure.bbox)  # type: ignore[no-untyped-call]
    for artist in hidden:
        artist.set_visible(True)
    frames = []
    for moment, text in zip(moments, titles, strict=True):
        page.show(replace(moment).values)  # of a copy, so that no field is kept
        page.title.set_text(text)
        canvas.restore_region(still)  # type: ignore[no-untyped-call]
        for artist in changing():
            figure.draw_artist(artist)
        frame = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")  # type: ignore[no-untyped-call]
        frames.append(frame.quantize(method=Image.Quantize.FASTOCTREE))
    pauses = [max(60, min(_FRAME, _WHOLE // len(frames)))] * (len(frames) - 1) + [_LAST_FRAME]
    with replacing(path) as temporary:
        frames[0].save(
            temporary,
            "GIF",
            save_all=True,
            append_images=frames[1:],
            duration=pauses,
            loop=0,
            optimize=False,
        )
    return figure
