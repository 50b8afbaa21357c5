"""One step of a scrolling sign, 32 x 16, on each platform's own graphics library.

The Pico's rows need LEDCHIPS_MICROPYTHON_UF2 and LEDCHIPS_CIRCUITPYTHON_UF2.
"""

from benchmarks.timing import in_turn, table
from tests.rigs.firmware import boot, image

SET_UP = """
from ledchips.displays import Canvas, Scroller, fonts

class Surface:
    width, height = 32, 16
    def blit(self, data): pass
    def show(self): pass

canvas = Canvas(Surface())

def step():
    canvas.fill(0)
    canvas.text("OPEN ALL NIGHT", -20, 2)
    canvas.show()

scroller = Scroller(canvas, "OPEN ALL NIGHT " * 9, font=fonts.SMALL)

def scroll():
    for _ in scroller:
        break
"""
FUNCTIONS = ("step", "scroll")
STEPS = 10


def on_a_pico(runtime):
    pico = boot(runtime)
    pico.run(SET_UP, exact=False)
    pico.run("for _ in range(Surface.width): scroll()", exact=False)  # until the text fills it
    return [seconds_of(pico, name) for name in FUNCTIONS]


def seconds_of(pico, function):
    times = []
    for steps in (STEPS, 2 * STEPS):  # the difference leaves out the REPL's own time
        start = pico.time_ns
        pico.run(f"for _ in range({steps}): {function}()", exact=False)
        times.append(pico.time_ns - start)
    return (times[1] - times[0]) / STEPS / 1e9


def main():
    names = {}
    exec(SET_UP, names)
    seconds = {"CPython, Pillow": in_turn(*(names[name] for name in FUNCTIONS))}
    for runtime, library in (("MicroPython", "`framebuf`"), ("CircuitPython", "`bitmaptools`")):
        if image(runtime):
            seconds[f"{runtime}, {library}, emulated Pico"] = on_a_pico(runtime.lower())
    table(
        ("platform", "clear, draw text and convert", "`Scroller` with `fonts.SMALL`"),
        [(name, *(f"{time * 1e3:.2f} ms" for time in times)) for name, times in seconds.items()],
    )


if __name__ == "__main__":
    main()
