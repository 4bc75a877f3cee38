"""The largest input that is accepted. docs/limits.md lists each, and a test compares the two."""

MOST_SOURCES = 100_000
MOST_RECEPTORS = 25_000_000  # in all grids and lists
MOST_WIND_CELLS_A_SIDE = 2000
MOST_RASTER_CELLS = 16_000_000  # of one that is written
MOST_HOURS = 200 * 8766  # from the first to the last
MOST_STEADY_HOURS = 1_000_000  # as `weather.hours`
MOST_ACCIDENT_STEPS = 200_000
MOST_PARTICLE_QUALITY = 4  # 32 particles a second
DEEPEST_INCLUDE = 8
LARGEST_INPUT = 2**30  # bytes of a file that is read whole, before and after decompression
MOST_SHEET_CELLS = 20_000_000  # from A1 to the last row and column that hold a value

# Tables shrink to between a fifth and a fiftieth, and a file of padding to a thousandth.
MOST_EXPANSION = 200
ALWAYS_UNPACKED = 64 * 2**20  # bytes, however far they were compressed


def largest_unpacked(packed: int) -> int:
    """Return the bytes that a compressed file of this size may hold."""
    return min(max(MOST_EXPANSION * packed, ALWAYS_UNPACKED), LARGEST_INPUT)


def too_many_sources(count: int) -> str:
    """Return the problem of a study with more than MOST_SOURCES."""
    return (
        f"source: there are {count:,}, and the limit is {MOST_SOURCES:,}. Merge small ones into "
        "areas, or run them in parts and add those with `pyplume combine`"
    )
