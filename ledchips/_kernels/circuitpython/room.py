"""Room for a canvas. Whatever is compiled leaves pieces behind, which split the free memory."""

import gc

from ledchips._runtime import const

_CANVAS = const(2 * 64 * 64 + 128)  # the largest that an RP2040 can hold beside its panel


def hold() -> "bytearray | None":
    """A block to keep while code loads, so that it stays whole. None if RAM is too short."""
    gc.collect()
    try:
        return bytearray(_CANVAS) if gc.mem_free() > 2 * _CANVAS else None  # type: ignore[attr-defined, unused-ignore]
    except MemoryError:
        return None
