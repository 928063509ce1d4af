"""Products with a matrix and then its transpose, which is all that a sweep or a Newton step does with a kernel."""

from collections.abc import Callable
from typing import Any

import numpy as np

from momaopt.arrays import threads
from momaopt.arrays.cells import Array, Cells, Grid

# Entries in a band of rows: few enough that the second product finds them still in the cache.
DENSE_BAND, SPARSE_BAND = 1 << 18, 1 << 16


class Bands:
    """A matrix K in bands of rows, which the cores share."""

    def __init__(self, cells: Cells, data: Array) -> None:
        count = max(1, round(cells.size / (DENSE_BAND if isinstance(cells, Grid) else SPARSE_BAND)))
        # Each band returns a whole row of results, which must stay small beside the band.
        count = min(count, max(threads.FEWEST_ITEMS, cells.size // (20 * cells.m)))
        edges = sorted({cells.n * k // count for k in range(count + 1)})
        self.bands: list[tuple[slice, Any, Any]] = []
        for rows in map(slice, edges, edges[1:]):
            band = data[rows] if isinstance(cells, Grid) else cells.matrix(data, rows)
            self.bands.append((rows, band, band.T))

    def round_trip(self, x: Array, middle: Callable[[slice, Array], Array]) -> Array:
        """K' y, where y[rows] = middle(rows, (K x)[rows])."""

        def trip(band: tuple[slice, Any, Any]) -> Array:
            rows, matrix, transpose = band
            # Unlike the @ operator, dot releases the interpreter lock for a product this small.
            return transpose.dot(middle(rows, matrix.dot(x)))

        return trip(self.bands[0]) if len(self.bands) == 1 else np.add.reduce(threads.run(trip, self.bands))
