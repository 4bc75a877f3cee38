"""The technical options and constants (groups 1, 2, 4 and 12), as `physics` and `puff`."""

from collections.abc import Iterator
from typing import Any

from pyplume.decks.calpuff.layout import Deck
from pyplume.decks.calpuff.meteorology import is_gridded, over_water
from pyplume.decks.calpuff.receptors import cell_size, edges
from pyplume.decks.card import scaled
from pyplume.decks.draft import Draft
from pyplume.scenario.presets import preset_choices
from pyplume.scenario.puff import Puff

_TERRAIN = {0: "flat", 1: "simple", 3: "plume_path"}
_SWITCHES = {
    "MROUGH": ("roughness_adjustment", 0),
    "MPARTL": ("partial_penetration", 1),
    "MHFTSZ": ("long_range_vertical", 0),
}
_NUMBERS = {
    "MXNEW": ("most_puffs", 99),
    "MXSAM": ("most_steps", 99),
    "SYMIN": ("initial_sigma_y", 1.0),
    "SZMIN": ("initial_sigma_z", 1.0),
    "SYTDEP": ("long_range_sigma", 550.0),
    "WSCALM": ("calm_speed", 0.5),
    "JSUP": ("class_aloft", 5),
    "XMINZI": ("lowest_mixing_height", 50.0),
    "XMAXZI": ("highest_mixing_height", 3000.0),
}
# Six classes over land, then six over water.
_LEAST_TURBULENCE = {
    "SVMIN": ("sigma_v", (0.5,) * 6 + (0.37,) * 6),
    "SWMIN": ("sigma_w", (0.20, 0.12, 0.08, 0.06, 0.03, 0.016) * 2),
}
_PATH_COEFFICIENTS = (0.5, 0.5, 0.5, 0.5, 0.35, 0.35)


def read_options(deck: Deck, draft: Draft) -> None:
    """Put the schemes in the draft, and those settings of puffs that are not the preset's."""
    options = deck["MDISP"]
    dispersion = options.whole("MDISP", 3, 1, 5)
    physics = {
        "MCTADJ": ("terrain", _TERRAIN.get(options.whole("MCTADJ", 3, 0, 3), "flat")),
        "MTRANS": ("gradual_rise", options.switch("MTRANS", 1)),
        "MTIP": ("tip_downwash", options.switch("MTIP", 1)),
        "MSHEAR": ("rise", "briggs_shear" if options.switch("MSHEAR", 0) else "briggs_larger"),
    }
    if dispersion == 4 and not draft.tables["site"].get("urban"):
        physics["MDISP"] = ("sigma", "mesopuff")
    for key, (name, value) in physics.items():
        draft.put(options.card(key), "physics", name, value)
    settings = [*_puff_settings(deck, dispersion).items(), *_by_land_use(deck)]
    preset = preset_choices("puff", Puff, "calpuff")
    for key, (name, value) in settings:
        usual = preset.get(name, Puff.model_fields[name].default)
        if value != usual or (name == "step" and is_gridded(deck)):  # a field would shorten it
            draft.put(deck[key].card(key), "puff", name, value)


def _puff_settings(deck: Deck, dispersion: int) -> dict[str, tuple[str, Any]]:
    options, constants, cell = deck["MDISP"], deck["XMXLEN"], cell_size(deck)
    by_curves = dispersion in (3, 4)
    settings: dict[str, tuple[str, Any]] = {
        "XMXLEN": ("spacing", scaled(constants.number("XMXLEN", 1), cell)),
        "XSAMLEN": ("step", scaled(constants.number("XSAMLEN", 1), cell)),
        "IBCOMP": ("domain", edges(deck)),
        "MSLUG": ("slugs", "all" if options.switch("MSLUG", 0) else "none"),
        "MGAUSS": ("mixed_from_release", not options.switch("MGAUSS", 1)),
        "MDISP": ("dispersion", "curves" if by_curves else "similarity"),
        "MPDF": ("convective_distribution", options.switch("MPDF", 0) and not by_curves),
        "PPC": ("path_coefficients", tuple(constants.numbers("PPC", _PATH_COEFFICIENTS))),
    }
    if by_curves and options.switch("MPDF", 0):
        options.draft.note(options.card("MPDF"), "it has no effect with MDISP 3 or 4.")
    run = deck["AVET"]
    if (minutes := run.number("PGTIME", 60)) > 0:
        settings["AVET"] = "averaging_ratio", run.number("AVET", 60) / minutes
    else:
        run.draft.refuse(run.card("PGTIME"), f"got {minutes:g}, expected minutes above 0.")
    for key, (name, on) in _SWITCHES.items():
        settings[key] = name, deck[key].switch(key, on)
    for key, (name, default) in _NUMBERS.items():
        settings[key] = name, constants.number(key, default)
    return settings


def _by_land_use(deck: Deck) -> Iterator[tuple[str, tuple[str, Any]]]:
    constants = deck["SVMIN"]
    for key, (name, defaults) in _LEAST_TURBULENCE.items():
        values = tuple(constants.numbers(key, defaults))
        yield key, (f"minimum_{name}", values[6:] if over_water(deck) else values[:6])
        if is_gridded(deck):
            yield key, (f"water_{name}", values[6:])
    if is_gridded(deck):
        codes = constants.whole("IURB1", 10, -9999), constants.whole("IURB2", 19, -9999)
        yield "IURB1", ("urban_land_uses", codes)
        yield "CDIV", ("convergence_limits", tuple(constants.numbers("CDIV", (0.0, 0.0))))
