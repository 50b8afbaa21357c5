"""No setting is ignored in silence, and mistakes are answered with the right name."""

import inspect
import pydoc

import pytest

import ledchips
from ledchips import DP1903, DP3246B, DP5020B, TC5020D, GreyChain, Panel, displays, hal
from ledchips.displays import BarGraph, Canvas, Digits, Grid

FIELDS = "gain oe_widening blanking_level knee power_save deghost dual_edge".split()


def chain():
    return hal.bitbang(1, 2, 3, 4)


def panel(**options):
    return Panel(hal.hub75("interstate75"), 16, 4, **options)


MAKERS = {
    "DP5020B": lambda: DP5020B(chain()),
    "TC5020D": lambda: TC5020D(chain()),
    "DP3246B": lambda: DP3246B(chain()),
    "DP1903": lambda: DP1903(hal.single_wire(10), 4),
    "Panel": panel,
    "GreyChain": lambda: GreyChain(chain()),
    "Digits": lambda: Digits(DP5020B(chain()), 2),
    "BarGraph": lambda: BarGraph(DP5020B(chain())),
    "Grid": lambda: Grid(DP1903(hal.single_wire(10), 4), 2, 2),
    "Canvas": lambda: Canvas(panel()),
}


@pytest.mark.parametrize("name", MAKERS)
def test_no_option_or_field_takes_nonsense_in_silence(led_board, name):
    thing = MAKERS[name]()
    options = [one for one in inspect.signature(type(thing)).parameters if one != "fields"]
    for option in options:
        getattr(thing, option)
    if name != "DP1903" and name in ledchips.__all__:
        options += FIELDS
    for option in options:
        with pytest.raises((AttributeError, TypeError, ValueError)):
            setattr(thing, option, object())


def test_a_fixed_option_reads_back_and_says_where_to_give_it(led_board):
    turned = panel(rotation=90, gamma=1, order="bgr")
    with pytest.raises(AttributeError, match="rotation is fixed: give it when you make the Panel"):
        turned.rotation = 0
    turned.rotation = 90
    assert (turned.rotation, turned.gamma, turned.order, turned.chip) == (90, 1, "BGR", DP5020B)


def test_a_plain_chip_says_that_it_has_no_fields(led_board):
    with pytest.raises(AttributeError, match="a DP5020B has no registers"):
        DP5020B(chain()).gain = 5


@pytest.mark.parametrize(("make", "message"), [
    (lambda: panel(rotate=90), "^rotate is no argument of Panel: did you mean rotation"),
    (lambda: panel(ports=2), "^ports is no argument of Panel: give it to the bus"),
    (lambda: panel(chip=DP3246B, rotate=90), "did you mean rotation"),
    (lambda: panel(depth=4), "did you mean bit_depth"),
    (lambda: panel(chip=DP3246B, gian=4), "did you mean gain"),
    (lambda: panel(xyz=4), "which takes chip, bit_depth, "),
    (lambda: GreyChain(chain(), autowrite=False), "of GreyChain: did you mean auto_write"),
    (lambda: DP3246B(chain(), chip=2), "of DP3246B: did you mean chips"),
])  # fmt: skip
def test_a_misspelt_keyword_gets_the_nearest(led_board, make, message):
    with pytest.raises(TypeError, match=message):
        make()
    assert led_board.operations == 0


@pytest.mark.parametrize("make", [
    lambda leds: Digits(leds, 4),
    lambda leds: Digits(leds, 2, colon=16),
    lambda leds: Digits(leds, 2, commons=(15, 16)),
    lambda leds: BarGraph(leds, range(20)),
])  # fmt: skip
def test_a_chain_that_is_too_short_is_told_its_chips(led_board, make):
    with pytest.raises(ValueError, match="give the chain chips=2$"):
        make(DP5020B(chain()))


@pytest.mark.parametrize("module", [ledchips, displays, ledchips.panel])
def test_dir_and_help_list_what_loads_on_first_use(module):
    page = pydoc.plaintext.document(module)
    assert set(module.__all__) <= set(dir(module))
    assert [name for name in module.__all__ if f"class {name}(" not in page] in (
        [],
        ["hal"],
        ["fonts"],
    )


def test_dir_and_help_list_the_factories():
    page = pydoc.plaintext.document(hal)
    assert all(name in dir(hal) and f"{name}(" in page for name in ("bitbang", "hub75", "scan"))
