"""A 64 x 64 DP3246B panel at 8 bits on an RP2040 at 125 MHz: `python -m benchmarks.panel`.

With LEDCHIPS_MICROPYTHON_UF2 naming a firmware image, real MicroPython runs it in an emulated
Pico, which takes minutes: from .mpy, unless ledchips is frozen into the image. The emulator has no
flash-cache misses. Without an image, CPython feeds the emulated PIO, and the processor's figures
are left out.
"""

from pytest import MonkeyPatch

from benchmarks.pico import boot_frozen
from benchmarks.timing import in_turn, table
from ledchips import DP3246B, Panel, hal, mock
from tests.panel.judge import DENSE, noise, pio_bench, worst_error
from tests.panel.runtimes import boot, judge, looped_refresh, picture_script
from tests.rigs.firmware import image

SOURCE, PICTURE = picture_script(64 * 64 * 3)
SCRAMBLED = {"mapping": "zstripe", "tiles": (2, 1), "rotation": 90}
ON_BOARD = """
import gc, time
gc.collect()
before = gc.mem_alloc()
from ledchips import DP3246B, Panel, hal
panel = Panel(hal.hub75(**{pins}), 64, 64, DP3246B, refresh_hz={hz}, gamma=1)
panel.blit(picture)
panel.show()
time.sleep_us(2_000_000 // {hz})
start = time.ticks_us()
panel.show()
took = time.ticks_diff(time.ticks_us(), start)
gc.collect()
ram = gc.mem_alloc() - before
panel.deinit()
print(took, ram)
"""


def on_firmware(pico, hz):
    """The simulated panel, the microseconds of `show`, and the bytes of heap."""
    pico.soft_reset()
    pico.run(f"picture = {SOURCE}", exact=False)
    pico.take_edges()
    output = pico.run(ON_BOARD.format(pins=DENSE, hz=hz))
    return judge(pico.take_edges(), DENSE, 64, 64, part="DP3246B"), *map(int, output.split())


def on_the_pio_alone(hz):
    with pio_bench(MonkeyPatch()) as bench:
        panel = Panel(hal.hub75(**DENSE), 64, 64, DP3246B, refresh_hz=hz, gamma=1)
        panel.blit(PICTURE)
        panel.show()
        return bench.next_refresh(panel), None, None


def viper_loop(pico):
    """The rows for 64 x 32 at 5 bits, refreshed by the processor."""
    pico.soft_reset()
    edges, picture, took_us, hz = looped_refresh(pico)
    device = judge(edges, DENSE, 64, 32)
    return [
        ("one refresh", f"{took_us / 1e3:.2f} ms, no allocation"),
        ("lit for", f"{sum(device.row_ns) / took_us / 1e3:.1%} of it"),
        ("default rate", f"{hz:.0f} Hz"),
        ("worst LED of a random picture", f"{worst_error(device, picture, 5):.2f} levels off"),
    ]


def host_ms(**options):
    """`blit` and `show` of 128 x 64 on CPython, for the software engine."""
    picture = noise(128 * 64 * 3)
    with mock.Board(), Panel(hal.hub75(**DENSE), 128, 64, refresh_hz=60, **options) as panel:
        return 1e3 * in_turn(lambda: (panel.blit(picture), panel.show()))[0]


def main():
    uf2 = image("micropython")
    frozen = uf2 and boot_frozen(uf2, pulled_up=(DENSE["oe"],))
    pico = frozen or (uf2 and boot("micropython"))
    (quick, *_), (usual, show_us, ram) = (
        on_firmware(pico, hz) if pico else on_the_pio_alone(hz) for hz in (900, 240)
    )
    assert quick.violations == usual.violations == []
    error = max(worst_error(device, PICTURE) for device in (quick, usual))
    rows = [
        ("refresh, asked for 900 Hz", f"{quick.refresh_hz:.1f} Hz"),
        ("lit fraction at that rate", f"{quick.lit_fraction:.1%}"),
        (f"lit fraction at {usual.refresh_hz:.1f} Hz", f"{usual.lit_fraction:.1%}"),
        ("worst LED of a random picture", f"{error:.2f} levels off"),
    ]
    if pico:
        rows.append(("`show()`", f"{show_us / 1e3:.2f} ms"))
        code = "the code frozen" if frozen else "the code"
        rows.append((f"RAM, with {code}", f"{ram / 1024:.1f} KiB"))
    rows.append(("CPython, 128 × 64: `blit` + `show`", f"{host_ms():.2f} ms"))
    rows.append(("the same, four-scan and rotated", f"{host_ms(**SCRAMBLED):.2f} ms"))
    table(("64 × 64, 8 bits, DP3246B, no violation", "measured"), rows)
    if pico:
        table(('64 × 32, 5 bits, `engine="bitbang"`', "measured"), viper_loop(pico))


if __name__ == "__main__":
    main()
