"""The options of CALPUFF that change its results and that pyplume lacks."""

from collections.abc import Iterator

from pyplume.decks.calpuff.layout import Deck
from pyplume.decks.calpuff.meteorology import is_gridded
from pyplume.decks.draft import Draft

_SHORT_STEPS = "steps of less than an hour from a deck"
_WEATHER = {
    3: "AUSPLUME's weather file",
    4: "CTDM's weather files",
    5: "CALPUFF's reading of AERMET's files",
}
_CHEMISTRY = {
    2: "chemistry at rates from a file",
    3: "RIVAD chemistry",
    4: "the chemistry of secondary organic aerosol",
    6: "RIVAD chemistry with ISORROPIA",
    7: "RIVAD chemistry with ISORROPIA and organic aerosol",
}
# Options that must be 0, as they are by default.
_ALWAYS = {
    "MCTSG": "sub-grid hills",
    "MSGTIBL": "the sub-grid coastal boundary layer",
    "MBCON": "boundary conditions",
    "MFOG": "output for the fog model",
    "MXAGEHR": "a limit on the age of puffs",
    "IBMIN": _SHORT_STEPS,
    "IBSEC": _SHORT_STEPS,
    "IEMIN": _SHORT_STEPS,
    "IESEC": _SHORT_STEPS,
    "NPT2": "stacks from a PTEMARB file",
    "NAR2": "buoyant areas from a BAEMARB file",
    "NLN2": "buoyant lines from an LNEMARB file",
    "NVL2": "volumes from a VOLEMARB file",
    "IGRDVL": "gridded volume sources",
    "NFL2": "flares from an FLEMARB file",
    "NRD1": "CALPUFF's road sources",
    "NRD2": "roads from an RDEMARB file",
}
_DEPOSITION_CONSTANTS = {
    **{"CONK1": 0.01, "CONK2": 0.1, "PCONST": 2.3e-8, "BMIN": 1e-7, "BMAX": 2.5e-6},
    **{"QSWMAX": 600, "DCONST1": 2, "DCONST2": 0.6666667, "DCONST3": 4.8e-4, "DCONST4": 0.6666667},
}
_HARMLESS_CAP = 5000  # m; a puff with such a sigma_z fills any mixed layer

# A key, its default, the value that pyplume has, and what any other value asks for.
Limit = tuple[str, float, float, str]


def refuse_lacking(deck: Deck, draft: Draft) -> None:
    """Refuse each option that would act in this deck, and note those that are passed over."""
    for key, default, own, feature in _limits(deck):
        block = deck[key]
        if abs((given := block.number(key, default)) - own) > 1e-4 * own:
            stated = f"{key} = {given:g}" + ("" if key in block else ", the default")
            text = f"pyplume lacks {feature} ({stated}). Set it to {own:g} to run without."
            if key == "METFM":
                text = f"pyplume lacks {feature} ({stated}). Give CALMET's (1) or an ISC file (2)."
            draft.refuse(block.card(key), text)
    for key, default, usual, text in (
        ("MREG", 0, 0, "the options are not checked against the regulatory ones."),
        ("ITEST", 2, 2, "the deck is run in full. `pyplume check` only checks it."),
        ("MRESTART", 0, 0, "no restart file is written."),
        ("SL2PF", 10, 10, "it has no effect. Slugs become puffs by pyplume's own rule."),
        ("FCLIP", 0, 0, "it has no effect. Puffs are sampled within three sigmas."),
    ):
        if deck[key].number(key, default) != usual:
            draft.note(deck[key].card(key), text)
    draft.notes.append(
        "CALPUFF's list and binary files are not written. The result holds the means, the highest "
        "1-hour and 24-hour values and the deposition; convert the deck to ask for more."
    )


def _limits(deck: Deck) -> Iterator[Limit]:
    options = deck["MCHEM"]
    yield from ((key, 0, 0, feature) for key, feature in _ALWAYS.items())
    yield "NSECDT", 3600, 3600, _SHORT_STEPS
    if feature := _WEATHER.get(deck["METFM"].whole("METFM", 1, 1, 5)):
        yield "METFM", 1, 2, feature
    if is_gridded(deck) and options.whole("MDISP", 3, 1, 5) in (3, 4):
        yield "MROUGH", 0, 0, "curves that are adjusted to each cell's roughness"
    if deck["MRESTART"].whole("MRESTART", 0, 0, 3) in (1, 3):
        yield "MRESTART", 0, 0, "a start from a restart file"
    if options.whole("MCTADJ", 3, 0, 3) == 2:
        yield "MCTADJ", 3, 3, "the adjustment to terrain by flow strain"
    if options.switch("MPARTL", 1):
        yield "MTINV", 0, 0, "inversion strengths from a profile file"
    if 0 < deck["SZCAP_M"].number("SZCAP_M", 0) < _HARMLESS_CAP:
        yield "SZCAP_M", 0, 5e6, "a cap on sigma_z"
    yield from _turbulence_limits(deck)
    yield from _stack_limits(deck)
    yield from _removal_limits(deck)


def _turbulence_limits(deck: Deck) -> Iterator[Limit]:
    dispersion = deck["MDISP"].whole("MDISP", 3, 1, 5)
    if dispersion in (1, 5):
        yield "MDISP", 3, 2, "CALPUFF's profiles of measured turbulence"
    if dispersion in (1, 2, 5):
        yield "MCTURB", 1, 1, "AERMOD's profiles of turbulence"
        yield "MTAULY", 0, 0, "other Lagrangian time scales than Draxler's"
        yield "MTAUADV", 0, 0, "the advective decay of turbulence"


def _stack_limits(deck: Deck) -> Iterator[Limit]:
    stacks = deck.sources["stack"]
    if stacks.sources:
        yield "MRISE", 1, 1, "numerical plume rise of stacks"
    if stacks.shapes:
        yield "MBDW", 1, 1, "PRIME building downwash"
        yield "TBD", 0.5, 0.5, "another limit between the two methods of downwash"


def _removal_limits(deck: Deck) -> Iterator[Limit]:
    options = deck["MCHEM"]
    chemistry = options.whole("MCHEM", 1, 0, 7)
    if chemistry in _CHEMISTRY:
        yield "MCHEM", 1, 0, _CHEMISTRY[chemistry]
    if chemistry not in (0, 5):
        yield "MAQCHEM", 0, 0, "aqueous chemistry"
        yield "MOZ", 1, 0, "hourly ozone from a file"
        yield "MNH3", 0, 0, "profiles of ammonia from a file"
    if options.switch("MDRY", 1):
        yield "MTILT", 0, 0, "the sinking of a plume of particles"
        for key, value in _DEPOSITION_CONSTANTS.items():
            yield key, value, value, "other constants of dry deposition"
