"""Recovery from an error, or a Ctrl-C, that comes in the middle of a write.

There is one rule: what has begun is finished. A latch that is cut short is another command, and a
row that is left on burns. So a step that must not stay half done is run once more before the error
goes on, and such a step is safe to repeat. Each sender counts in `started` the frames that have
begun, which tells afterwards whether the chips got a command or not.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def insist(step: "Callable[[], object]") -> None:
    """Run `step`: once more if it fails, and then raise."""
    try:
        step()
    except BaseException:
        step()
        raise


def and_always(work: "Callable[[], object]", last: "Callable[[], object]") -> None:
    """Run `work`, and whatever becomes of it, insist on `last`."""
    try:
        work()
    finally:
        insist(last)
