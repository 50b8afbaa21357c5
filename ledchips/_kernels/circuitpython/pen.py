"""A `Canvas` drawn by CircuitPython's `bitmaptools`, on a `displayio.Bitmap`."""

import bitmaptools
import displayio
import terminalio
from ulab import numpy

from ledchips._colors import rgb565
from ledchips._kernels.circuitpython.scratch import SIZE, scratch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any


def _bitmap(width: int, height: int) -> "tuple[displayio.Bitmap, numpy.ndarray]":
    """A bitmap, and an array on its memory, in which rows are padded to 32 bits."""
    bitmap = displayio.Bitmap(width, height, 65535)
    return bitmap, numpy.frombuffer(bitmap, dtype=numpy.uint16).reshape((height, width + width % 2))


def _high_bytes(pixels: "displayio.Bitmap | memoryview", rows: int) -> "numpy.ndarray":
    data = numpy.frombuffer(pixels, dtype=numpy.uint8)
    return data.reshape((rows, len(data) // rows))[:, 1::2]


class Pen:
    def __init__(self, width: int, height: int) -> None:
        self.native, packed = _bitmap(width, height)
        self._packed = packed[:, :width]
        self.cell = terminalio.FONT.get_bounding_box()[:2]
        self._glyph, self._glyph_pixels = _bitmap(self.cell[0], self.cell[1])
        self._rows = min(height, max(1, SIZE // (2 * width)))  # that are exported at a time
        self._scratch = scratch(2 * width * self._rows)

    def stamp(
        self, boxes: "Sequence[int]", x: int, y: int, scale: int, color: "tuple[int, int, int]"
    ) -> None:
        native, ink = self.native, rgb565(color)
        width, height = native.width, native.height
        for at in range(0, len(boxes), 4):
            left, top = x + boxes[at] * scale, y + boxes[at + 1] * scale
            right, bottom = left + boxes[at + 2] * scale, top + boxes[at + 3] * scale
            if left < 0 or top < 0 or right > width or bottom > height:
                left, top = max(left, 0), max(top, 0)
                right, bottom = min(right, width), min(bottom, height)
            if left < right and top < bottom:
                bitmaptools.fill_region(native, left, top, right, bottom, ink)

    def paste(self, x: int, y: int, rgb: "bytes | memoryview") -> None:
        parts = numpy.array(numpy.frombuffer(rgb, dtype=numpy.uint8), dtype=numpy.uint16)
        red = numpy.left_shift(numpy.right_shift(parts[0::3], 3), 11)
        green = numpy.left_shift(numpy.right_shift(parts[1::3], 2), 5)
        self._packed[y, x : x + len(red)] = red | green | numpy.right_shift(parts[2::3], 3)

    def line(self, ends: "list[int]", color: "tuple[int, int, int]") -> None:
        bitmaptools.draw_line(self.native, ends[0], ends[1], ends[2], ends[3], rgb565(color))

    def text(self, text: str, x: int, y: int, color: "tuple[int, int, int]") -> None:
        width, height = self.cell
        if not -height < y < self.native.height:
            return
        clear = rgb565(color) ^ 1
        flip = numpy.array((clear,), dtype=numpy.uint16)  # ulab makes a large int a float
        x -= width
        for character in text:
            x += width
            if not -width < x < self.native.width:
                continue
            glyph: "Any" = terminalio.FONT.get_glyph(ord(character))  # its stub is empty
            row, column = divmod(glyph.tile_index, glyph.bitmap.width // width)
            left, top = column * width, row * height
            bitmaptools.blit(
                self._glyph, glyph.bitmap, 0, 0, x1=left, y1=top, x2=left + width, y2=top + height
            )
            # The font holds 0 and 1. This makes them a value to skip, and the ink.
            self._glyph_pixels[:] = numpy.bitwise_xor(self._glyph_pixels, flip)
            bitmaptools.blit(
                self.native, self._glyph, max(x, 0), max(y, 0), x1=max(-x, 0), y1=max(-y, 0),
                x2=width, y2=height, skip_source_index=clear,
            )  # fmt: skip

    def export(self, rgb: "bytearray | memoryview") -> None:
        # ulab makes a new array for each mask or shift, and a full heap is then collected again
        # and again. It multiplies in place, though, and a product's high byte is a right shift.
        height, width = self._packed.shape
        levels = numpy.frombuffer(rgb, dtype=numpy.uint8).reshape((height, 3 * width))
        rows = self._rows
        product = numpy.frombuffer(self._scratch, dtype=numpy.uint16).reshape((rows, width))
        high, red = _high_bytes(self._scratch, rows), _high_bytes(self.native, height)[:, :width]
        fields = (red, 3, 5), (self._packed, 5, 6), (self._packed, 0, 5)
        for channel, (source, shift, bits) in enumerate(fields):
            to_high_byte = numpy.array((256 >> shift,), dtype=numpy.uint16)
            to_top = numpy.array((256 >> bits,), dtype=numpy.uint8)
            for band in range(0, height, rows):
                top = min(band, height - rows)
                level = levels[top : top + rows, channel::3]
                product -= product
                product += source[top : top + rows, :]
                product *= to_high_byte
                level -= level
                level += high
                level *= to_top  # the fields above this one overflow
                # The field's top bits are repeated below it.
                product -= product
                product += level
                product *= to_top
                level += high
