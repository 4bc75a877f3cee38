"""The sky-cover code that ISD and ISD-Lite share."""

import numpy as np

from pyplume.weather.observations import Floats

# Codes 0 to 8 are eighths, 9 is an obscured sky and 10 a partly obscured one. Then come three
# codes each for scattered, broken and overcast.
_TENTHS = np.array([*np.arange(9) * 1.25, 10, np.nan, *np.repeat([3.75, 7.5, 10], 3), np.nan])


def tenths(codes: Floats) -> Floats:
    """Return the cloud cover of each code; NaN for a missing one."""
    cover: Floats = _TENTHS[np.where((codes >= 0) & (codes < 20), codes, -1).astype(int)]
    return cover
