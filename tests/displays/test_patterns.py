"""The bring-up patterns tell the truth about the hardware that is fitted."""

import time
from contextlib import closing

import pytest

from ledchips import DP1903, DP5020B, Panel, hal, mock, patterns
from ledchips.cli import main

CHAIN = "--clk 11 --sdi 10 --le 25 --oe 18"
HUB75 = "--panel 16x8 --rgb 0,1,2,3,4,5 --address 6,7 --clk 11 --le 12 --oe 13"


def lit_places(board):
    image = board.panel.image().convert("L")
    return {
        (x, y) for x in range(image.width) for y in range(image.height) if image.getpixel((x, y))
    }


def panel_of():
    return Panel(hal.hub75(range(6), (6, 7), 11, 12, 13), 16, 8, bit_depth=2)


def test_walking_a_chain(led_board):
    leds = DP5020B(hal.bitbang(11, 10, 25, 18), chips=2)
    seen = [(caption, led_board.chain.lit) for caption in patterns.walk(leds)]
    assert seen == [(f"chip {n // 16}, OUT{n % 16}", {n}) for n in range(32)]
    assert (led_board.chain.lit, leds.auto_write) == (set(), True)


def test_walking_and_measuring_a_string(led_board):
    def lit():
        return [pixel for pixel, color in enumerate(led_board.strip.colors) if any(color)]

    strip = DP1903(hal.single_wire(10), 25)
    assert [lit() for _ in patterns.walk(strip)] == [[pixel] for pixel in range(25)]
    assert [lit() for _ in patterns.count(strip)] == [[9, 19]]


def test_walking_a_panel(led_board):
    with panel_of() as panel:
        seen = {caption: lit_places(led_board) for caption in patterns.walk(panel)}
    assert len(seen) == 24
    assert seen["row 5"] == {(x, 5) for x in range(16)}
    assert seen["column 3"] == {(3, y) for y in range(8)}


def test_counting_by_eye_without_sdo(led_board):
    led_board.fit_chain(chips=1)
    leds = DP5020B(hal.bitbang(11, 10, 25, 18), chips=2)
    assert [len(led_board.chain.lit) for _ in patterns.count(leds)] == [16, 0]


@pytest.mark.parametrize("order", ["GRB", "BRG"])
def test_the_colours_seen_spell_the_order(led_board, order):
    led_board.fit_strip(order=order)
    steps = patterns.color_order(DP1903(hal.single_wire(10), 1))
    assert "".join("RGB"[led_board.strip.colors[0].index(128)] for _ in steps) == order


@pytest.mark.parametrize("speed", ["high", "low"])
def test_only_the_right_speed_is_clean(speed):
    with mock.Board() as board:
        board.fit_strip(speed=speed)
        clean = []
        for caption in patterns.speed(lambda speed: DP1903(hal.single_wire(10), 2, speed)):
            latest = board.strip.frames[-1]
            if not [one for one in board.violations if one.time_ns >= latest.start_ns]:
                clean.append((caption.split('"')[1], board.strip.colors))
    assert clean == [(speed, [(128, 128, 128), (0, 0, 0)])]


@pytest.mark.parametrize(
    ("mapping", "settings"),
    [(7, ['"kaler2scan"']), (11, ['"inversedzstripe"', "11"])],
)
def test_only_the_right_mapping_shows_the_arrow(mapping, settings):
    def open_panel(mapping):
        return Panel(hal.hub75(range(6), (6, 7, 8), 11, 12, 13), 32, 16, DP5020B, 2, 0, mapping)

    arrow = {place for n in range(32) for place in ((n, 0), (0, n // 2), (n, n // 2))}
    with mock.Board() as board:
        board.fit_panel(mapping=mapping)
        right = [step for step in patterns.mapping(open_panel) if lit_places(board) == arrow]
    assert [caption.split("=")[1] for caption in right] == settings


@pytest.mark.parametrize(
    ("words", "lines"),
    [
        (f"tc5020d {CHAIN} --sdo 9 --chips 2", ["count: 2 chips answer", "walk: chip 1, OUT15"]),
        (f"D5026a {CHAIN} --engine spi --pattern count", ["count: all of chip 0"]),
        (
            "dp1903 --pin 10 --pixels 3 --pattern order",
            ["order: the color that you see is the third"],
        ),
        (f"dp3246b {HUB75} --pattern walk", ["walk: column 15"]),
        (
            "dp5020b --panel 32x16 --data 1 --address 2,3 --clk 4 --le 5 --oe 6 --pattern walk",
            ["walk: row 15"],
        ),
    ],
)
def test_the_command_plays_and_frees_the_pins(led_board, capsys, words, lines):
    assert main(["test", *words.split(), "--seconds", "0"]) == 0
    printed = capsys.readouterr().out
    assert [line for line in lines if line not in printed] == []
    assert led_board.claimed == set()


def test_the_first_card_says_why_a_plain_panel_is_refused(led_board):
    bus = hal.hub75("interstate75")
    cards = patterns.mapping(lambda mapping: Panel(bus, 192, 96, bit_depth=1, mapping=mapping))
    with closing(cards):
        assert "in millimetres" in next(cards)


def test_ctrl_c_leaves_the_leds_dark(led_board, monkeypatch):
    def interrupt(seconds):
        assert led_board.chain.lit
        raise KeyboardInterrupt

    monkeypatch.setattr(time, "sleep", interrupt)
    assert main(["test", "dp5020b", *CHAIN.split()]) == 130
    assert (led_board.chain.lit, led_board.claimed) == (set(), set())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("dp5020b --clk 1", "a chain needs --sdi, --le"),
        ("dp1903", "a string needs --pin"),
        ("dp5020b --panel 32x16", "one of --board, --rgb and --data"),
        (f"dp5020b {HUB75} --rows ternary", "rows"),
        (f"dp5020b {HUB75} --mapping zstrip", "mapping must be"),
        (f"dp5020b {CHAIN} --pattern speed", "patterns are count, walk, not speed"),
        (f"dp5020b {CHAIN} --seconds -1", "--seconds"),
        (f"dp3246b {CHAIN} --engine spi", "hal.bitbang or hal.pio"),
    ],
)
def test_a_wrong_command_is_named_before_any_pin_moves(led_board, capsys, words, message):
    assert main(["test", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert led_board.operations == 0
