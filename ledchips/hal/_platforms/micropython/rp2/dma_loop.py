"""A buffer sent over and over by DMA alone, and swapped for another between two passes."""

from array import array

from uctypes import addressof

from ledchips._runtime import const
from ledchips.hal._recovery import insist

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ledchips.hal._contracts import Data
    from ledchips.hal._platforms.micropython.rp2.pio import Dma, StateMachine

_DMA = const(0x50000000)
_CHANNEL_STRIDE = const(0x40)
_TRANS_COUNT = const(0x38)
_READ_ADDR_TRIG = const(0x3C)
_UNPACED = const(0x3F)
_SRAM = const(0x20000000)

# The table's words: the newest record's address (0 while stopped), and then three records.
_NEWEST = const(0)
_FIRST_RECORD = const(1)
_RECORD_STRIDE = const(3)  # with a gap, so that the end of one is not the start of the next
_RECORD_BYTES = const(8)
_ZEROS = const(2)  # the record after the two that take turns


class DmaLoop:
    """After each pass, one channel tells another where a record of (count, address) lies, and that
    one restarts the sender from it. So one store swaps both, and a record of zeros ends the loop.
    """

    def __init__(self, machine: "StateMachine", sender: "Dma") -> None:
        self._machine = machine
        self._sender = sender
        self._is_loaded = self._newest_is_loaded  # bound once, since binding allocates
        self._channels: "list[Dma]" = []
        self._table = _new_table()
        if addressof(self._table) < _SRAM:
            from ledchips.hal._platforms.micropython.rp2.sram import allocate

            self._table = allocate(_new_table)
        first = addressof(self._table) + 4 * _FIRST_RECORD
        self._records = [first + 4 * _RECORD_STRIDE * slot for slot in range(3)]  # addresses
        self._buffers: "list[Data]" = [b"", b""]  # keeps them from the collector
        try:
            for _ in range(2):
                self._channels.append(machine.channel())
            pointer, loader = self._channels
            _copy(pointer, 1, loader, _READ_ADDR_TRIG)
            pointer.read = self._table
            _copy(loader, 2, sender, _TRANS_COUNT, inc_read=1, inc_write=1, ring_sel=1, ring_size=3)
        except BaseException:
            insist(self.close)
            raise

    def play(self, data: "Data", count: int) -> None:
        looping = self.wait()
        if not looping:
            self._machine.until(self._machine.is_idle)
        table, records = self._table, self._records
        slot = 1 if table[_NEWEST] == records[0] else 0
        address = addressof(data)
        if address < _SRAM:
            from ledchips.hal._platforms.micropython.rp2.sram import copy

            data = copy(data, self._machine.copies, slot)
            address = addressof(data)
        self._buffers[slot] = data
        at = _FIRST_RECORD + _RECORD_STRIDE * slot
        table[at], table[at + 1] = count, address
        if looping:
            table[_NEWEST] = records[slot]
            return
        pointer, loader = self._channels
        loader.read = 0
        self._chain(pointer)
        try:
            table[_NEWEST] = records[slot]
            pointer.active(True)
        except BaseException:
            self._end()
            raise

    def _chain(self, channel: "Dma") -> None:
        sender = self._sender
        sender.ctrl = sender.pack_ctrl(default=sender.ctrl, chain_to=channel.channel)

    def _end(self) -> None:
        self._chain(self._sender)
        self._table[_NEWEST] = 0

    def _newest_is_loaded(self) -> bool:
        return bool(self._channels[1].read == self._table[_NEWEST] + _RECORD_BYTES)

    def wait(self) -> bool:
        """Return once the newest record is in use, and say whether the loop goes on."""
        # The usual case makes no call, since `show()` comes here twice.
        newest = self._table[_NEWEST]
        if not newest:
            return False
        if self._channels[1].read != newest + _RECORD_BYTES:
            self._machine.until(self._is_loaded)
        if newest == self._records[_ZEROS]:
            self._end()
            return False
        return True

    def stop(self) -> None:
        if self._table[_NEWEST]:
            self._table[_NEWEST] = self._records[_ZEROS]
            self.wait()

    def close(self) -> None:
        for channel in self._channels:
            channel.ctrl = 0  # all of them before any abort: RP2350-E5
        while self._channels:
            self._channels[-1].active(False)
            self._channels[-1].close()
            self._channels.pop()


def _new_table() -> "array[int]":
    return array("I", bytes(4 * (_FIRST_RECORD + 3 * _RECORD_STRIDE)))


def _copy(dma: "Dma", words: int, target: "Dma", register: int, **fields: int) -> None:
    """Make `dma` copy `words` words to a register of the channel `target`."""
    dma.write = _DMA + _CHANNEL_STRIDE * target.channel + register
    dma.count = words
    dma.ctrl = dma.pack_ctrl(
        default=0, enable=1, size=2, irq_quiet=1, treq_sel=_UNPACED, chain_to=dma.channel, **fields
    )
