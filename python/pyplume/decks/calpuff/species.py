"""What removes each species: deposition, washout, decay and chemistry (groups 3 and 7 to 11)."""

from typing import Any

from pyplume.decks.blocks import Block, read_blocks
from pyplume.decks.calpuff.layout import Deck
from pyplume.decks.calpuff.meteorology import over_water
from pyplume.decks.card import Card, scaled, whole
from pyplume.decks.draft import Draft, KeyPath
from pyplume.files import read_text
from pyplume.scenario.removal import MESOPUFF_SPECIES

GAS, PARTICLE, GIVEN = 1, 2, 3  # how a species deposits
MESOPUFF, DECAY = 1, 5  # values of MCHEM
_PER_CENTIMETRE = 100.0
_VEGETATION = ("active", "stressed", "inactive")

Properties = dict[str, tuple[Card, Any]]


def flags_of(deck: Deck, key: str) -> tuple[bool, int]:
    """Return whether a species is emitted, and how it deposits."""
    block = deck.groups["3"]
    if values := block.values(key, 3, 4, "four: modelled, emitted, dry deposition and group"):
        with block.draft.reading(block.card(key)):
            whole(values[0], "the flag for being modelled", 1, 1)
            return values[1] == 1, whole(values[2], "the kind of dry deposition", 0, GIVEN)
    return False, 0


def read_species(deck: Deck, draft: Draft) -> None:
    """Put `species`, `deposition` and `chemistry` in the draft."""
    options = deck["MDRY"]
    chemistry = options.whole("MCHEM", 1, 0, 7)
    kinds = {key: flags_of(deck, key)[1] * options.switch("MDRY", 1) for key in deck.species}
    velocities = _velocity_file(deck, draft) if GIVEN in kinds.values() else None
    half_lives = _half_lives(deck, draft) if chemistry == DECAY else {}
    for key, name in deck.species.items():
        found = _dry(deck, key, kinds[key], velocities) | half_lives.get(key, {})
        if options.switch("MWET", 1) and key in (wet := deck.groups["10"]):
            liquid, frozen = wet.numbers(key, (0.0, 0.0))
            found |= {"washout": (wet.card(key), liquid), "snow_washout": (wet.card(key), frozen)}
        if found:
            table = {"name": name} | {setting: value for setting, (_, value) in found.items()}
            origins: dict[KeyPath, Card] = {(s,): card for s, (card, _) in found.items()}
            draft.append(deck.groups["3"].card(key), "species", table, origins)
    if {GAS, PARTICLE} & set(kinds.values()):
        _put_ground(deck, draft)
    if chemistry == MESOPUFF:
        _put_chemistry(deck, draft)


def _dry(deck: Deck, key: str, kind: int, velocities: Block | None) -> Properties:
    gases, particles = deck.groups["7"], deck.groups["8"]
    layout = "five: diffusivity, alpha star, reactivity, mesophyll resistance, Henry's constant"
    if kind == GAS and (values := gases.values(key, 5, 5, layout)):
        gas = {
            "diffusivity": scaled(values[0], 1e-4),
            "solubility_factor": values[1],
            "reactivity": values[2],
            "mesophyll_resistance": scaled(values[3], _PER_CENTIMETRE),
            "henry_constant": values[4],
        }
        return {"gas": (gases.card(key), gas)}
    if kind == PARTICLE and (values := particles.values(key, 2, 2, "a diameter and a deviation")):
        particle = {"diameter": scaled(values[0], 1e-6), "spread": values[1]}
        return {"particle": (particles.card(key), particle)}
    if kind == GIVEN and velocities and (values := velocities.values(key, 24, 24, "24, in m/s")):
        if len(set(values)) > 1:
            text = "pyplume lacks deposition velocities that vary by the hour. Give 24 equal ones."
            velocities.draft.refuse(velocities.card(key), text)
        return {"deposition_velocity": (velocities.card(key), values[0])}
    return {}


def _velocity_file(deck: Deck, draft: Draft) -> Block | None:
    if not (path := deck["VDDAT"].file("VDDAT", "vd.dat")):
        return None
    draft.files.append(path)
    if blocks := read_blocks(enumerate(read_text(path).split("\n"), start=1), draft, path.name):
        return blocks[0]
    draft.refuse(deck["VDDAT"].card("VDDAT"), f"{path.name} has no block that !END! closes.")
    return None


def _half_lives(deck: Deck, draft: Draft) -> dict[str, Properties]:
    found = {}
    for block in deck.decays:
        for key, card in block.cards.items():
            half_life, share = block.values(key, 2, 2, "a half-life and a yield") or (0, 0)
            if share > 0:
                draft.refuse(card, "pyplume lacks the products of decay. Set the yield to 0.")
            if half_life > 0:
                found[key] = {"half_life": (card, half_life)}
    return dict(found)


def _put_ground(deck: Deck, draft: Draft) -> None:
    block = deck["IVEG"]
    settings = {
        "ILANDUIN": ("surface", "water" if over_water(deck) else "land"),
        "XLAIIN": ("leaf_area_index", deck["XLAIIN"].number("XLAIIN", 3)),
        "IVEG": ("vegetation", _VEGETATION[block.whole("IVEG", 1, 1, 3) - 1]),
        "RCUTR": ("cuticle_resistance", scaled(block.number("RCUTR", 30), _PER_CENTIMETRE)),
        "RGR": ("ground_resistance", scaled(block.number("RGR", 10), _PER_CENTIMETRE)),
        "REACTR": ("reference_reactivity", block.number("REACTR", 8)),
        "NINT": ("size_intervals", block.number("NINT", 9)),
    }
    for key, (name, value) in settings.items():
        draft.put(deck[key].card(key), "deposition", name, value)
    if over_water(deck) and deck["XLAIIN"].number("XLAIIN", 3) > 0:
        draft.note(
            deck["XLAIIN"].card("XLAIIN"), "water has no leaves. CALPUFF would count XLAIIN."
        )


def _put_chemistry(deck: Deck, draft: Draft) -> None:
    block, names = deck["BCKO3"], [name.upper() for name in MESOPUFF_SPECIES]
    given = list(deck.species)
    if given[:5] != names and (given[:2] != names[:2] or set(given) & set(names[2:])):
        draft.refuse(
            deck["MCHEM"].card("MCHEM"),
            f"MCHEM = 1, which is the default, needs the species to begin with {', '.join(names)}, "
            "or with the first two alone. Name them so, or set MCHEM = 0.",
        )
        return
    for key, name, default in (("BCKO3", "ozone", 80.0), ("BCKNH3", "ammonia", 10.0)):
        months = block.numbers(key, [default] * 12)
        draft.put(block.card(key), "chemistry", name, months if len(set(months)) > 1 else months[0])
    rates = [block.number(f"RNITE{n}", default) for n, default in enumerate((0.2, 2, 2), start=1)]
    draft.put(block.card("RNITE1"), "chemistry", "night_rates", rates)
