"""MicroPython on an emulated Pico, from .mpy, beside the firmware's own `neopixel`.

Needs LEDCHIPS_MICROPYTHON_UF2 to name a firmware image. If ledchips is frozen into it, that copy
is measured. The emulator counts the processor's cycles, but has no flash-cache misses, so a board
is somewhat slower on both sides.
"""

from ast import literal_eval

from tests.hal.platforms.micropython.kit import pulse_errors
from tests.rigs.firmware import boot, image
from tests.rigs.pico import Pico

PIXELS = 300
STRIP = f"DP1903(hal.single_wire(16), {PIXELS}, brightness=0.5, auto_write=False)"
RAM = """
import gc
gc.collect()
before = gc.mem_alloc()
from ledchips import {part}, hal
driver = {driver}
gc.collect()
print(gc.mem_alloc() - before)
"""
CANVAS = """
from ledchips import Panel, hal
from ledchips.displays import Canvas
canvas = Canvas(Panel(hal.hub75("interstate75"), {width}, 64))
canvas.text("Hello", 0, 0)
canvas.show()
"""
RAM_AND_BLOCK = """
import gc
gc.collect()
before = gc.mem_alloc()
{program}
gc.collect()
kept = gc.mem_alloc() - before
canvas.surface.deinit()
block = gc.mem_free()
while True:
    try:
        bytearray(block)
        break
    except MemoryError:
        block -= 2048
print((kept, block))
"""
WORK = f"""
import gc, machine, neopixel, time
from ledchips import DP1903, hal
ours, theirs = {STRIP}, neopixel.NeoPixel(machine.Pin(17), {PIXELS})
def fill(strip):
    strip.fill((255, 40, 0))
def set_all(strip):
    color = (255, 40, 0)
    for index in range({PIXELS}):
        strip[index] = color
def show(strip):
    strip.write()
def cost(work, strip):
    work(strip)
    time.sleep_ms(12)
    gc.collect()
    before = gc.mem_alloc()
    start = time.ticks_us()
    work(strip)
    return time.ticks_diff(time.ticks_us(), start), gc.mem_alloc() - before
"""


def boot_frozen(uf2, pulled_up):
    """A Pico with no files, if its firmware has ledchips frozen in. Otherwise None."""
    pico = Pico(uf2, pulled_up=pulled_up)
    return pico if "ledchips/" in pico.run("help('modules')", exact=False) else None


def speed(pico):
    """For each piece of work: our microseconds and allocated bytes, and neopixel's microseconds."""
    pico.soft_reset()
    pico.run(WORK, exact=False)
    return {
        work: literal_eval(pico.run(f"print(cost({work}, ours) + cost({work}, theirs)[:1])", False))
        for work in ("fill", "set_all", "show")
    }


def ram(pico, driver):
    """The heap that the imports and `driver` keep, in bytes."""
    pico.soft_reset()
    return int(pico.run(RAM.format(part=driver.partition("(")[0], driver=driver), exact=False))


def ram_and_block(pico, program):
    """The heap that `program` keeps with its `canvas`, and the largest free block, in bytes."""
    pico.soft_reset()
    with pico.slow_pio():
        return literal_eval(pico.run(RAM_AND_BLOCK.format(program=program), exact=False))


def worst_pulse(pico, speed, engine=None):
    """The largest error of any high or low in a frame, in nanoseconds."""
    pico.soft_reset()
    make = f"strip = DP1903(hal.single_wire(16, {engine!r}), 4, {speed!r})"
    pico.run("from ledchips import DP1903, hal\n" + make)
    pico.take_edges()
    pico.run("strip.fill(0xF0550F); strip.wait()")
    return max(map(abs, pulse_errors(pico.take_edges(), speed)))


def main():
    uf2 = image("micropython")
    if not uf2:
        print("Skipped: LEDCHIPS_MICROPYTHON_UF2 names no firmware image.")
        return
    frozen = boot_frozen(uf2, pulled_up=(5,))
    pico = frozen or boot("micropython", pulled_up=(5, 13))
    version = pico.run("import sys; print(sys.version.split('; ')[1])").strip()
    print(f"{version}, {'frozen' if frozen else 'from .mpy'}\n")
    print(f"| {PIXELS} pixels | ledchips | neopixel | ratio |\n|---|---|---|---|")
    names = ("`fill`", "setting every pixel", "`show()`")
    for name, (ours, allocated, theirs) in zip(names, speed(pico).values()):
        mine = f"{ours / 1000:.2f} ms, {allocated} bytes"
        print(f"| {name} | {mine} | {theirs / 1000:.1f} ms | {theirs / ours:.1f} × |")
    print(f"| RAM: imports and the strip | {ram(pico, STRIP) / 1024:.1f} KiB | | |")
    for part, engine in (
        ("DP5020B", "bitbang"),
        ("DP5020B", "spi"),
        ("DP5020B", "pio"),
        ("DP3246B", "pio"),
    ):
        used = ram(pico, f"{part}(hal.{engine}(2, 3, 4, 5), 4)") / 1024
        print(f"| RAM: imports and four {part}, `hal.{engine}` | {used:.1f} KiB | | |")
    for width in (64, 128):
        kept, block = (size / 1024 for size in ram_and_block(pico, CANVAS.format(width=width)))
        figures = f"{kept:.1f} KiB, leaving a block of {block:.0f}"
        print(f"| RAM: imports, a {width} × 64 panel and its canvas | {figures} | | |")
    for name in ("high", "low"):
        print(f"| worst PIO pulse, {name} speed | {worst_pulse(pico, name)} ns | | |")


if __name__ == "__main__":
    main()
