"""The CO pathway: AERMOD's options, its urban areas and its rules for decay."""

from dataclasses import dataclass

from pyplume.decks.aermod import lacking
from pyplume.decks.card import Card, CardError
from pyplume.decks.draft import Draft, Reader
from pyplume.decks.epa.control import KEYWORDS, REQUIRED, URBAN_SO2_DECAY, Control
from pyplume.decks.epa.lacking import lacks
from pyplume.decks.epa.runstream import Grammar

GRAMMAR = Grammar(
    once=(*KEYWORDS, "DEBUGOPT"),
    repeatable=("URBANOPT", *lacking.KEYWORDS["CO"]),
    required=REQUIRED,
)

URBAN_ROUGHNESS = 1.0  # m, unless the deck gives another
_WITHOUT_EFFECT = (
    *("CONC", "ALPHA", "BETA", "NODRYDPLT", "NOWETDPLT"),
    *("NOWARN", "NOCHKD", "WARNCHKD"),
)
_OPTIONS = ("DFAULT", "DEFAULT", "FLAT", "ELEV", "NOSTD", *_WITHOUT_EFFECT, *lacking.OPTIONS)


@dataclass(frozen=True)
class UrbanArea:
    """One URBANOPT."""

    card: Card
    population: float
    roughness: float  # m


def read_control(cards: list[Card], draft: Draft) -> "Choices":
    """Put the pathway's settings in the draft, and return those that govern the rest."""
    choices = Choices(draft, several_areas=sum(card.keyword == "URBANOPT" for card in cards) > 1)
    own: dict[str, Reader] = {
        "MODELOPT": choices.model_options,
        "URBANOPT": choices.urban_area,
        "DEBUGOPT": choices.options.output_files.append,
    }
    draft.read(sorted(cards, key=lambda card: card.keyword != "MODELOPT"), choices.readers() | own)
    return choices


class Choices(Control):
    """What the pathway chose."""

    def __init__(self, draft: Draft, *, several_areas: bool) -> None:
        super().__init__("AERMOD", draft)
        self.several_areas = several_areas  # each then has an id
        self.urban_areas: dict[str, UrbanArea | None] = {}  # None if its card was refused
        self.plain_ranks = False  # POLLUTID turns off the ranks of the US standards

    def model_options(self, card: Card) -> None:
        self.model_card = card
        chosen = []
        for index in range(len(card.fields)):
            with self.draft.reading(card):
                chosen.append(card.word(index, _OPTIONS))
        self.options.regulatory = "DFAULT" in chosen or "DEFAULT" in chosen
        for word in list(chosen):
            if word in lacking.OPTIONS:
                self.draft.refuse(card, f"{word}: {lacks(lacking.OPTIONS[word])}")
            elif self.options.regulatory and word in ("FLAT", "NOSTD"):
                self.draft.note(card, f"{word} has no effect. {self.options.overridden}")
                chosen.remove(word)
        self.options.elevated = "ELEV" in chosen or "FLAT" not in chosen
        if not self.options.elevated:
            self.draft.put(card, "physics", "terrain", "flat")
        if "NOSTD" in chosen:
            self.draft.put(card, "physics", "tip_downwash", False)

    def pollutant(self, card: Card) -> None:
        card.expect(1, 2, "one name, such as SO2")
        self.options.pollutant = card.fields[0]
        if len(card.fields) == 2:
            self.plain_ranks = bool(card.word(1, ("H1H", "H2H", "INC")))

    def urban_area(self, card: Card) -> None:
        first = int(self.several_areas)
        name = "".join(card.fields[:first])
        if name in self.urban_areas:
            raise CardError(f"urban area {name} is already defined. Rename one.")
        self.urban_areas[name] = None
        card.expect(first + 1, first + 3, f"{'an id, ' * first}the population [name [roughness]]")
        population = card.number(first)
        roughness = card.number(first + 2) if len(card.fields) == first + 3 else URBAN_ROUGHNESS
        if population < 100:
            raise CardError(f"got {population:g}, expected a population of 100 or more.")
        if self.options.regulatory and roughness != URBAN_ROUGHNESS:
            self.draft.note(card, f"the roughness is 1 m. {self.options.overridden}")
            roughness = URBAN_ROUGHNESS
        self.urban_areas[name] = UrbanArea(card, population, roughness)

    def put_decay(self, *, urban: bool, rural: bool) -> None:
        """Put the species in the draft, for a deck that has urban sources, rural ones or both."""
        options = self.options
        card, given = self.decay_given or (self.model_card, 0.0)
        if card is None:
            return
        rate = 0.0 if options.regulatory else given
        if options.pollutant == "SO2" and not urban:
            rate = 0.0
        elif options.pollutant == "SO2" and (options.regulatory or not self.decay_given):
            rate = URBAN_SO2_DECAY
        if options.pollutant == "SO2" and rate and rural:
            self.draft.put(card, "physics", "rural_decay", False)
        if rate != given and self.decay_given:
            rule = "DFAULT overrides it" if options.regulatory else "Rural SO2 never decays"
            self.draft.note(card, options.as_in_model(f"the decay rate is {rate:g} 1/s. {rule}"))
        elif rate != given:
            self.draft.note(card, options.as_in_model("urban SO2 has a half-life of 4 h"))
        if rate:
            self.draft.append(card, "species", {"name": options.pollutant, "decay_rate": rate})
