"""Panels and grey chains on the board, and the demo."""

import io
import re
import sys

import pytest
from PIL import Image

from ledchips import DP1903, DP3246B, GreyChain, Panel, hal
from ledchips.cli import _demo, main

PINS = {"address": (6, 7), "clk": 11, "le": 12, "oe": 13}
RED = (255, 0, 0)


def small_panel(**options):
    return Panel(hal.hub75(rgb=range(6), **PINS), 16, 8, **{"bit_depth": 2} | options)


def lit(image):
    places = ((x, y) for x in range(image.width) for y in range(image.height))
    return {place: image.getpixel(place) for place in places if any(image.getpixel(place))}


@pytest.mark.parametrize(
    "options",
    [{"rotation": turn} for turn in (0, 90, 180, 270)] + [{"refresh_hz": 20}, {"chip": DP3246B}],
)
def test_the_image_is_the_last_picture_shown(led_board, options):
    panel = small_panel(**options)
    for place in ((1, 2), (7, 0)):
        panel.fill(0)
        panel[place] = RED
        panel.show()
        image = led_board.panel.image()
        assert (image.size, lit(image)) == ((panel.width, panel.height), {place: RED})
    panel.deinit()
    led_board.run(0.2)
    assert lit(led_board.panel.image()) == {}


def test_skipped_refreshes_cost_little_and_spoil_no_measurement(led_board):
    panel = small_panel()
    panel.fill(0xFFFFFF)
    panel.show()
    fitted = led_board.panel
    before = fitted.refresh_hz, fitted.lit_fraction, fitted.image(absolute=True)
    assert before[0] == pytest.approx(panel.refresh_hz, rel=0.001) and before[1] > 0.9
    operations = led_board.operations
    led_board.run(3600)
    assert led_board.operations - operations < 5000
    for measure, was in zip(
        (
            lambda: fitted.refresh_hz,
            lambda: fitted.lit_fraction,
            lambda: fitted.image(absolute=True),
        ),
        before,
    ):
        led_board.run(10)
        assert measure() == was
    for _ in range(20):
        led_board.run(0.1)
    assert panel.measured_hz == pytest.approx(panel.refresh_hz, rel=0.01)


def test_other_panels_can_be_fitted(led_board):
    led_board.fit_panel(order="GRB", mapping="plain", open_leds=[(2, 0)])
    panel = small_panel()
    panel[1, 0] = panel[2, 0] = RED
    panel.show()
    assert lit(led_board.panel.image()) == {(1, 0): (0, 255, 0)}
    panel.deinit()
    wired = led_board.fit_panel(16, 8, data=range(6), **PINS)
    panel = small_panel()
    led_board.stick(6, False)
    panel[0, 1] = RED
    panel.show()
    assert (led_board.panels, set(lit(wired.image()))) == ([wired], {(0, 0)})
    with pytest.raises(ValueError, match="do not match"):
        led_board.fit_panel(
            16, 8, data=range(6), lanes=1, **PINS | {"address": (6, 7, 8)}, address_lines=3
        )


def test_a_scan_of_too_many_rows_shows_each_at_half_its_light(led_board):
    led_board.fit_panel(16, 8, data=range(6), **PINS, rows=0, mapping=1)
    panel = Panel(hal.hub75(rgb=range(6), **PINS), 32, 8, bit_depth=1)
    for row in (0, 2):
        panel.fill(0)
        panel[0, row] = RED
        panel.show()
        assert lit(led_board.panel.image(gamma=1)) == {(0, 2): pytest.approx((128, 0, 0), abs=1)}


def test_a_panels_channels_are_named_as_on_its_connector(led_board, tmp_path):
    small_panel()
    led_board.save_vcd(tmp_path / "t.vcd")
    names = re.findall(r"\$var wire 1 \S+ (\S+)", (tmp_path / "t.vcd").read_text())
    assert names == "R1 G1 B1 R2 G2 B2 A B CLK LE OE".split()


def test_a_grey_chain_gives_its_levels_beside_other_work(led_board):
    grey = GreyChain(hal.bitbang(clk=11, sdi=10, le=25, oe=18), gamma=1)
    DP1903(hal.single_wire(4), 300).fill(1)
    led_board.run(60)
    grey[0:3] = (255, 51, 0)
    duty = led_board.chain.duty()
    assert duty[0] > 0.9 and duty[1:3] == pytest.approx([duty[0] / 5, 0], abs=0.001)


def test_run_keeps_a_one_colour_panel_after_deinit(tmp_path, capsys):
    (tmp_path / "sign.py").write_text("""
import time
from ledchips import Panel, hal
with Panel(hal.hub12(data=10, address=(5, 6), clk=11, le=25, oe=18), 32, 16, bit_depth=1) as panel:
    panel[2, 1] = 255
    panel.show()
    time.sleep(100)
time.sleep(1)
""")
    assert main(["run", "--fast", str(tmp_path / "sign.py")]) == 0
    assert "··▄" + "·" * 29 in capsys.readouterr().out


@pytest.mark.parametrize("encoding, on", [("utf-8", "●"), ("ascii", "#"), ("cp1252", "#")])
def test_the_demo_in_a_pipe(monkeypatch, tmp_path, encoding, on):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    monkeypatch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), encoding))
    assert main(["demo", "--save", str(tmp_path / "demo.png")]) == 0
    text = pipe.buffer.getvalue().decode(encoding)
    assert re.match("ledchips: simulated board, .* no violations\n", text) and "\x1b" not in text
    for part in ("DP5020B", "D5026A", "D5026B", "TC5020D", "DP3246B 64x16", "DP1903"):
        assert f"\n{part} " in text
    assert on * 36 in text
    with Image.open(tmp_path / "demo.png") as picture:
        assert [high for _, high in picture.getextrema()] == [255] * 3


def test_the_demo_on_a_terminal_redraws_in_colour_and_saves_a_gif(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(_demo, "_FRAMES", 3)
    monkeypatch.delenv("NO_COLOR", raising=False)
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "COLORTERM": "truecolor"}.items():
        monkeypatch.setenv(name, value)
    assert main(["demo", "--save", str(tmp_path / "demo.gif")]) == 0
    out = capsys.readouterr().out
    assert out.count("simulated board") >= 4 and "\x1b[38;2;255;0;0m●" in out
    with Image.open(tmp_path / "demo.gif") as gif:
        assert (gif.n_frames, gif.info["duration"]) == (3, 100)
