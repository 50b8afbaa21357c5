"""Scripts and judges for panels on the boards' interpreters, real or with stand-ins."""

from contextlib import closing

from ledchips._kernels.plain import planes as _planes
from ledchips._sim import SimulatedPanel
from tests.panel.judge import feed
from tests.rigs import firmware

# What a `Planes` class writes for several shapes, and what a `Spreader` class does, as hex.
SHAPES = """
from array import array

class Shape:
    def __init__(self, depth, colors, channels, mapped):
        self.depth, self.colors, self.channels = depth, colors, channels
        self.clocks, self.rows = 32, [b"", b"", b""]
        self.pixels = 96 * len(colors) // channels
        places = [i * 37 % (self.pixels + 1) for i in range(self.pixels)]
        self.places = array("H", places) if mapped else None

def frames(Planes):
    for shape in (
        Shape(8, b"\\0\\1\\2\\0\\1\\2", 3, False), Shape(10, b"\\2\\0\\1\\2\\0\\1", 3, True),
        Shape(5, b"\\1\\0\\2", 3, False), Shape(1, b"\\0", 1, True), Shape(9, b"\\0\\0", 1, False),
        Shape(4, b"\\0" * 5, 1, True), Shape(12, b"\\0\\2\\1\\0\\2\\1", 3, False),
    ):
        size = (shape.pixels + 1) * shape.channels
        picture = bytearray((i * i * 7 + i * 13 >> 2) & 255 for i in range(size))
        levels = [value * 613 % (1 << shape.depth) for value in range(256)]
        row_stride = 44 * shape.depth + 20
        frame = bytearray(b"\\xa5" * (3 * row_stride))
        Planes(shape, levels).write(picture, frame, 12, row_stride, 44)
        yield bytes(frame).hex()

def streams(Spreader):
    table = [byte & 1 | (byte & 2) << 8 | (byte & 4) << 26 for byte in range(8)]
    frame = bytearray(i * 5 % 7 + 1 if 3 <= i % 40 < 35 else 0 for i in range(80))
    stream = bytearray(i * 29 & 255 for i in range(320))
    Spreader(table, [3, 43], 32, 80).write(frame, stream)
    return bytes(stream).hex()
"""


def boot(runtime, *more):
    """An emulated Pico with the bundle for DP3246B panels and strips, and pull-ups on OE."""
    return firmware.boot(runtime, "Panel", "DP3246B", "DP1903", *more, pulled_up=(8, 13))


def glimpsed_panels(pico, script, for_ms=8.6, **facts):
    """Run `script`, and now and then yield an Interstate 75's 64 x 64 panel after a refresh."""
    with closing(pico.glimpses(script, every_ms=400, for_ms=for_ms)) as glimpses:
        for edges in glimpses:
            panel = SimulatedPanel(64, 64, address_lines=5, **facts)
            feed(panel, edges[:200], range(14))
            panel.clear_violations()  # the glimpse began in the middle of a clock
            feed(panel, edges[200:], range(14))
            if panel.refresh_count:
                yield panel


def on_cpython(function, kernel):
    names = {}
    exec(SHAPES, names)
    return names[function](kernel)


def plain_frames():
    return list(on_cpython("frames", _planes.Planes))


def picture_script(size):
    """The same bytes as source for a board, and as a value."""
    source = f"bytes((i * i * 11 + i * 97 >> 3) & 255 for i in range({size}))"
    return source, eval(source)


LOOPED = """
import micropython, time
from ledchips import DP3246B, Panel, hal
bus = hal.hub75("interstate75", engine="bitbang")
panel = Panel(bus, 64, 32, bit_depth={depth}, gamma=1, auto_refresh=False, {options})
panel.blit(({source} * 24)[:6144])
panel.show()
def refresh():
    micropython.heap_lock()
    start = time.ticks_us()
    panel.refresh()
    took = time.ticks_us() - start
    micropython.heap_unlock()
    return took
print([refresh() for _ in range(3)][-1], panel.refresh_hz)
panel.deinit()
"""


def looped_refresh(pico, options="", depth=5):
    """Refresh 64 x 32 in the viper loop, with the heap locked.

    Returns the edges, the picture, the microseconds of a refresh and the planned rate.
    """
    source, picture = picture_script(257)
    pico.take_edges()
    script = LOOPED.format(source=source, options=options, depth=depth)
    took, hz = pico.run(script, exact=False).split()[-2:]
    return pico.take_edges(), (picture * 24)[:6144], int(took), float(hz)


def judge(edges, pins, width, height, on_refresh=None, **facts):
    """A simulated HUB75 panel that has seen `edges` on `pins`."""
    device = SimulatedPanel(width, height, address_lines=len(pins["address"]), **facts)
    device.on_refresh = on_refresh
    order = (*pins["rgb"], *pins["address"], pins["clk"], pins["le"], pins["oe"])
    feed(device, sorted(edges, key=lambda edge: edge[0]), order)
    assert device.violations == []
    return device
