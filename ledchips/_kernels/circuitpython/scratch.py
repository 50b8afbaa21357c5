"""One block of memory for all kernels. Nothing interrupts one, since CircuitPython has no threads.

It is kept, because a full heap may have no block of this size left when it is time to show.
"""

from ledchips._runtime import const

SIZE = const(4096)
_shared = memoryview(bytearray(SIZE))


def scratch(size: int) -> memoryview:
    """`size` bytes, which any other kernel may overwrite."""
    return _shared[:size] if size <= SIZE else memoryview(bytearray(size))
