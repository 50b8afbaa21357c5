"""Wirings and `identify` on real MicroPython and CircuitPython in an emulated Pico."""

from contextlib import closing

import pytest

from ledchips import hal, mock, patterns
from tests.panel.judge import DENSE
from tests.panel.observer import fit_unknown, watching
from tests.panel.runtimes import boot, judge
from tests.rigs.firmware import RUNTIMES


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_a_wall_of_unlike_tiles(runtime):
    pico = boot(runtime)
    wall = {
        "rows": "ab_shifter", "mapping": 5, "tiles": (2, 1), "route": "top_left",
        "order": ("GRB", "BGR"),
    }  # fmt: skip
    source = "bytes(255 * (i * i // 7 & 1) for i in range(384))"
    script = f"""
import time
from ledchips import Panel, hal
bus = hal.hub75(**{DENSE}, baudrate=2000000)
with Panel(bus, 16, 8, bit_depth=1, refresh_hz=2000, **{wall}) as panel:
    panel.blit({source})
    panel.show()
    time.sleep(10)
"""
    with closing(pico.glimpses(script, every_ms=300, for_ms=1.2)) as glimpses:
        devices = (judge(edges, DENSE, 16, 8, mid_run=True, **wall) for edges in glimpses)
        assert any(device.image().tobytes() == eval(source) for device in devices)


def pairs(x, y):
    return 4 * (x // 2) + 2 * (y // 2 % 2) + 1 - x % 2, y % 2, y // 4


@pytest.mark.parametrize("runtime", RUNTIMES)
@pytest.mark.parametrize(("size", "mapping"), [((16, 8), pairs), ((64, 64), 20)])
def test_identify_asks_and_finds_what_it_does_on_the_mock(size, mapping, runtime, capsys):
    pico = boot(runtime, "patterns")
    with mock.Board() as board:
        fit_unknown(board, *size, part="DP3246B", rows="token", mapping=mapping, order="BRG")
        observer, answers = watching(board), []

        def ask(question):
            answers.append(observer(question))
            print(question)
            return answers[-1]

        patterns.identify(hal.hub75(**DENSE), *size, ask)
    with pico.slow_pio():
        printed = pico.run(
            f"""
from ledchips import hal, patterns
answers = iter({answers})
bus = hal.hub75(**{DENSE}, baudrate=500000)
patterns.identify(bus, {size[0]}, {size[1]}, lambda question: print(question) or next(answers))
""",
            exact=False,
        )
    lines = [line for line in printed.splitlines() if "flicker" not in line]
    assert lines == capsys.readouterr().out.splitlines()
