"""EMISUNIT and CONCUNIT. Results are always in µg/m³, so the unit is folded into the rates."""

import re

from pyplume.decks.card import Card, CardError

_PREFIXES = {
    **dict.fromkeys(("KILO", "K"), 1e9),
    "": 1e6,
    **dict.fromkeys(("MILLI", "M"), 1e3),
    **dict.fromkeys(("MICRO", "MC", "U", "µ".upper()), 1.0),
    **dict.fromkeys(("NANO", "N"), 1e-3),
    **dict.fromkeys(("PICO", "P"), 1e-6),
}
_MASS_PER_CUBIC_METRE = re.compile(
    f"({'|'.join(_PREFIXES)})(?:GRAMMES?|GRAMS?|GMS?|G)(?:/|PER)"
    r"(?:(?:M|METERS?|METRES?)[3³]|CU(?:BIC)?(?:M|METERS?|METRES?))"
)


def read_unit(card: Card) -> tuple[float, float]:
    """Return the factor that makes the deck's rates grams, and the µg/m³ in its output unit.

    The model multiplies rate times dilution by the card's factor and prints the last label beside
    the product. That label alone says what the product is; the rates' label is only text.
    """
    card.expect(3, 3, "a factor, the label of the rates and the label of the results")
    factor = card.number(0)
    if factor <= 0:
        raise CardError(f"got {factor:g}, expected a factor above 0.")
    found = _MASS_PER_CUBIC_METRE.fullmatch(re.sub(r"[-_.*^() ]", "", card.fields[2]))
    if not found:
        raise CardError(
            f'"{card.fields[2]}" is not a mass per cubic metre, and results are in µg/m³. '
            "Give the factor for MICROGRAMS/M**3, or remove the line if rates are in g/s."
        )
    micrograms = _PREFIXES[found[1]]
    return float(f"{factor * micrograms / 1e6:.14g}"), micrograms
