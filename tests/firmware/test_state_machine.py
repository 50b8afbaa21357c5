"""The PIO's settings, a change of clock and a stopped state machine, on both real firmwares."""

import pytest

from ledchips._sim import SimulatedStrip, replay
from tests.hal.platforms.micropython import twins
from tests.hal.platforms.micropython.kit import pulse_errors
from tests.panel.runtimes import boot
from tests.rigs.firmware import RUNTIMES
from tests.rigs.pico import BoardError
from tests.rigs.pio import named

# A whole second of polling would take the emulator minutes.
PRELUDE = """
import time
from ledchips import DP1903, Panel, hal
from ledchips.hal._program import Program
Program.most_ms = lambda self, size: 20
"""
SET_CLOCK = {
    "micropython": "import machine; machine.freq(%d)",
    "circuitpython": "import microcontroller; microcontroller.cpu.frequency = %d",
}


@pytest.fixture(scope="module", params=RUNTIMES)
def pico(request):
    pico = boot(request.param)
    pico.runtime = request.param
    pico.run(PRELUDE, exact=False)
    return pico


@pytest.mark.parametrize("driver", twins.DRIVERS)
def test_the_settings_beside_known_drivers(pico, driver):
    pico.run("driver = " + twins.DRIVERS[driver], exact=False)
    settings = twins.ours(pico)
    pico.run("driver.deinit()", exact=False)
    assert settings == twins.expected(driver, pico.runtime)


def test_a_panel_that_was_stopped_while_lit_goes_dark_and_starts_again(pico):
    pico.run(f"panel = {twins.DRIVERS['panel']}", exact=False)
    pico._until(lambda: pico.levels[13] == 0)
    for number in range(8):
        pico.enable(number, False)
    with pytest.raises(BoardError, match="HardwareError: the PIO or its DMA stopped"):
        pico.run("panel.show(); panel.show()", exact=False)
    assert pico.levels[13] == 1
    pico.take_edges()
    pico.run("panel.show(); time.sleep(0.01); panel.deinit()", exact=False)
    assert [edge[2] for edge in named(pico.take_edges(), oe=13)][-4:] == [0, 1, 0, 1]


def test_a_strip_follows_the_clock(pico):
    """The emulator counts 8 ns a cycle whatever the clock, so its times are scaled here."""
    pico.run("strip = DP1903(hal.single_wire(16), 2)\n" + SET_CLOCK[pico.runtime] % 200_000_000)
    pico.take_edges()
    pico.run("strip.fill(0xF0550F); strip.wait()")
    edges = [(time * 125 // 200, *rest) for time, *rest in named(pico.take_edges(), din=16)]
    pico.run("strip.deinit()\n" + SET_CLOCK[pico.runtime] % 125_000_000)
    strip = SimulatedStrip(2)
    replay(strip, edges, pico.time_ns)
    assert strip.colors == [(0xF0, 0x55, 0x0F)] * 2
    assert max(map(abs, pulse_errors(edges, "high"))) <= 25
