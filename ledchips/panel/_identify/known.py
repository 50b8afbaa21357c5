"""Tell the known mappings apart, by where single LEDs light."""

from array import array

from ledchips._runtime import const
from ledchips.panel._mappings import EVERY, canonical, locator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ledchips.panel._identify.probe import Probe
    from ledchips.panel._mappings import Locate

_NO_LED = const(0xFFFF)


def _locator(probe: "Probe", mapping: "str | int", rotation: int) -> "Locate":
    width, height = probe.width, probe.height
    locate = locator(canonical(mapping), width, height, probe.lanes)
    return (lambda x, y: locate(width - 1 - x, height - 1 - y)) if rotation else locate


class _Candidate:
    """A mapping, upright or turned. `track` has y * width + x at each clock of the first row.

    It keeps no more than that, since a board must hold dozens.
    """

    def __init__(self, probe: "Probe", mapping: "str | int", rotation: int) -> None:
        self.mapping, self.rotation = mapping, rotation
        width, height, locate = probe.width, probe.height, _locator(probe, mapping, rotation)
        self.lines = bytes(
            lane * probe.rows + row for _, row, lane in (locate(0, y) for y in range(height))
        )
        rows = max(locate(0, y)[1] for y in range(height)) + 1
        first_row = [y for y in range(height) if self.lines[y] == 0]
        self.clocks = width * len(first_row)
        self.fits = rows == probe.rows and self.clocks <= probe.clocks
        self.track = array("H", [_NO_LED] * probe.clocks)
        for y in first_row if self.fits else ():
            for x in range(width):
                self.track[locate(x, y)[0] - self.clocks] = y * width + x


def _candidates(probe: "Probe") -> "list[_Candidate]":
    """Those that fit the size and the rows, and differ from each other."""
    found: "list[_Candidate]" = []
    for rotation in (0, 180):
        for mapping in EVERY:
            try:
                new = _Candidate(probe, mapping, rotation)
            except ValueError:  # it does not fit this size
                continue
            if new.fits and all((old.track, old.lines) != (new.track, new.lines) for old in found):
                found.append(new)
    return found


def _agreeing(probe: "Probe", left: "list[_Candidate]", clock: int) -> "list[_Candidate]":
    place = probe.where(clock)
    pixel = _NO_LED if place is None else place[1] * probe.width + place[0]
    return [each for each in left if each.track[clock] == pixel]


def known_mapping(probe: "Probe") -> "tuple[str | int, int] | None":
    """The panel's mapping and how it is held, if the mapping is known."""
    left = _candidates(probe)
    while len(left) > 1:
        # Ask about the clock on which most differ. The earliest is the nearest to count to.
        spreads = [len({each.track[clock] for each in left}) for clock in range(probe.clocks)]
        if max(spreads) == 1:
            break
        clock = spreads.index(max(spreads))
        agreeing = _agreeing(probe, left, clock)
        if not agreeing:  # a slip is more likely than a new wiring, and would spoil the walk too
            print("No known wiring has that LED there. Please count once more.")
            probe.forget(clock)
            agreeing = _agreeing(probe, left, clock)
        left = agreeing
    for each in left:
        if probe.looks_right(_locator(probe, each.mapping, each.rotation), each.clocks):
            return each.mapping, each.rotation
    return None
