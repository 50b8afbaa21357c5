"""Room for a canvas. Whatever is compiled leaves pieces behind, which split the free memory."""

import gc

from ledchips._runtime import const

_CANVAS = const(2 * 64 * 64 + 128)  # the largest that an RP2040 can hold beside its panel


def hold(beside_kib: int) -> "bytearray | None":
    """A block to keep while code loads, so that it stays whole; unless too little is left."""
    gc.collect()
    left = gc.mem_free() - _CANVAS  # type: ignore[attr-defined, unused-ignore]
    try:
        return bytearray(_CANVAS) if left > 1024 * beside_kib else None
    except MemoryError:
        return None
