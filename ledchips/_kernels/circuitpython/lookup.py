"""Bytes through tables. `ulab` has no `take`, and a call for each byte costs three times as much.

`bitmapfilter.blend` is the one native look-up. For each colour of two RGB565 pixels, it reads a
table of 64 x 64 cells at the first one's row and the second one's column. So each byte is made
into two pixels that have a red cell and a green cell to themselves:

                    value                 red                 green
    first pixel     byte * 0x0401         bits 7 to 3         bits 2 to 0, then 5 to 3
    second pixel    (byte + 128) * 160    by bits 2 to 0      2 to 7, by bits 7 and 6

So red's columns are multiples of 8, and green's never are. Sums and products alone make the pixels,
since `ulab` does those in place: each mask or shift would be a new array.
The result's first byte is the red cell's top five bits, and then the green cell's top three.
"""

from bitmapfilter import blend
from displayio import Bitmap
from ulab.numpy import array, frombuffer, uint8, uint16

from ledchips._kernels.circuitpython.scratch import scratch
from ledchips._runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ulab.numpy import ndarray

_SIDE = const(64)
_FIRST_FACTOR = const(0x0401)
_SECOND_OFFSET = const(128)
_SECOND_FACTOR = const(160)


def _fill(cells: memoryview, table: bytes) -> None:
    for value, level in enumerate(table):
        second = (value + _SECOND_OFFSET) * _SECOND_FACTOR
        red = 2 * (_SIDE * (value >> 3) + ((second & 255) >> 3))
        for at in (red, red + 1, red + _SIDE, red + _SIDE + 1):  # however five bits become six
            cells[at] = (level >> 3) << 1
        green_row = 8 * (value & 7) + ((value >> 3) & 7)
        cells[_SIDE * green_row + (second >> 13)] = (level & 7) << 3


class Lookup:
    """For `size` bytes at a time, an even number."""

    def __init__(self, tables: "list[bytes]", size: int) -> None:
        # The cells lie in the shared scratch, so only the columns that count are kept.
        self._cells = scratch(_SIDE * _SIDE)
        cells = frombuffer(self._cells, dtype=uint8)
        self._red_and_green = cells[::8], cells.reshape((_SIDE, _SIDE))[:, 2:8]
        self._tables = []
        for table in tables:
            _fill(self._cells, table)
            self._tables.append([columns.copy() for columns in self._red_and_green])
        self._bitmaps = Bitmap(size, 1, 65535), Bitmap(size, 1, 65535)
        self._pixels = [frombuffer(bitmap, dtype=uint16) for bitmap in self._bitmaps]
        self._results = frombuffer(self._bitmaps[0], dtype=uint8)[::2]
        # ulab would make an array of an int each time.
        self._factors = [array((n,), dtype=uint16) for n in (_FIRST_FACTOR, _SECOND_FACTOR)]

    def use(self, table: int) -> None:
        """Choose the table, until something else writes in the scratch."""
        for columns, kept in zip(self._red_and_green, self._tables[table]):
            columns -= columns
            columns += kept

    def levels(self, values: "ndarray") -> "ndarray":
        """The entries of `values` in the table. They last until the next call."""
        first, second = self._bitmaps
        first_pixels, second_pixels = self._pixels
        first.fill(0)
        first_pixels += values
        first_pixels *= self._factors[0]
        second.fill(_SECOND_OFFSET)
        second_pixels += values
        second_pixels *= self._factors[1]
        blend(first, first, second, self._cells)  # type: ignore[arg-type, unused-ignore]
        return self._results
