"""Fields on their way from a worker. In any one hour, most receptors get nothing."""

import numpy as np
from numpy.typing import NDArray


class Sparse:
    """An array without its zeros."""

    def __init__(self, array: NDArray[np.float64]) -> None:
        reached = array != 0
        self.shape = array.shape
        self._reached, self._values = np.packbits(reached), array[reached]

    def dense(self) -> NDArray[np.float64]:
        """Return the array as it was."""
        array = np.zeros(self.shape)
        reached = np.unpackbits(self._reached, count=array.size).view(np.bool_)
        array[reached.reshape(self.shape)] = self._values
        return array
