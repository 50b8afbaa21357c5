"""One plane into the chips' latches, by the processor: on any pins, or through SPI."""

from array import array

from ledchips.hal._chain.spi import SpiLatch
from ledchips.hal._chain.writes import Writes
from ledchips.hal._scan import PORT_PINS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledchips.hal._contracts import Data, Edges, Platform, Port, Shift, Spi


def joined(ports: "Sequence[Data]") -> memoryview:
    """The levels of all data pins at each clock, from a byte a clock for each port."""
    if len(ports) == 1:
        return memoryview(ports[0])
    levels = array("I", iter(ports[-1]))  # without `iter`, four bytes would make one item
    for port in reversed(ports[:-1]):
        levels = array("I", ((later << PORT_PINS) | byte for later, byte in zip(levels, port)))
    return memoryview(levels)


class PinShifter(Writes):
    """Two writes a clock."""

    shift: "Shift | None" = None  # see `StandIn`

    def __init__(self, port: "Port", data_lines: int) -> None:
        self._port = port
        self._clk = 1 << data_lines
        self._le = 2 << data_lines

    def pack(self, plane: "Data") -> "Data":
        return plane

    def rest(self) -> None:
        """Finish what has begun, and bring every pin low."""
        self._finish()
        self._port.write(0)

    def send(self, plane: "Data", latch: "int | None", edges: "Edges") -> None:
        self._finish()
        dual_edge = edges == "both"
        clk, le = self._clk, self._le
        write = self._port.write
        # A dual-edge shift is finished as a whole, so that CLK never rests high.
        quick = 0 if dual_edge else len(plane) - (latch or 1)
        if self.shift:
            self.shift(plane[:quick], clk)
        else:
            for levels in plane[:quick]:
                write(levels)
                write(levels | clk)
        steps = []
        held = 0
        for index in range(quick, len(plane)):
            levels = plane[index] | held | (clk if dual_edge and index & 1 else 0)
            steps.append(levels)
            if len(plane) - index == latch:  # LE rises in a write of its own
                held = le
                levels |= le
                steps.append(levels)
            steps.append(levels ^ clk)
        steps.append(plane[-1] | (clk if edges == "either" else held))
        if latch == 0:
            steps.append(plane[-1] | le)
        steps.append(plane[-1])
        self._begin(steps)


class PortsShifter(PinShifter):
    """For parallel chains, whose data pins are more than a byte holds."""

    def __init__(self, port: "Port", data_lines: int) -> None:
        super().__init__(port, data_lines)
        self._ports = data_lines // PORT_PINS

    def pack(self, plane: "Data") -> "Data":
        """The same plane for every port."""
        return joined([plane] * self._ports)


class SpiShifter(SpiLatch):
    """For one data pin, and chips that latch on a plain pulse."""

    def __init__(self, platform: "Platform", spi: "Spi", le: "Port", hold_ns: int) -> None:
        self.platform = platform
        self._spi = spi
        self._le = le
        self._hold_ns = hold_ns

    def pack(self, plane: "Data") -> "Data":
        """Eight clocks a byte. With "0" added to each, the clocks spell a binary number."""
        size = len(plane)
        digits = int.from_bytes(plane, "big") | int.from_bytes(b"0" * size, "big")
        return int(digits.to_bytes(size, "big"), 2).to_bytes(size // 8, "big")
