"""Pictures as users have them, turned into RGB bytes, and places in them."""

from ledchips._checks import flag, integer, refuse, sized
from ledchips._colors import rgb
from ledchips._runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    Size = tuple[int, int]
    Run = tuple[int, int, bytes | memoryview]  # x, y, and RGB bytes from there to the right

_FAR = const(1_000_000_000)
_MOST_SIDE = const(65536)


def index_of(place: "tuple[int, int]", width: int, height: int) -> int:
    """The checked place's index, row by row."""
    try:
        x, y = place
    except (TypeError, ValueError):
        raise refuse(TypeError, "a place", "x, y", place)
    x = integer("x", x, 0, width - 1, IndexError)
    return integer("y", y, 0, height - 1, IndexError) * width + x


def rgb_bytes(data: object, width: int, height: "int | None") -> "bytes | bytearray":
    """Three bytes a pixel, row by row. With no `height`, any shape of `width` pixels fits."""
    count = width * (height or 1)
    if isinstance(data, memoryview):
        data = bytes(data)
    if isinstance(data, (bytes, bytearray)):
        given = len(data)
        if given != 3 * count:
            size = str(width) if height is None else "%d x %d" % (width, height)
            raise ValueError("%s pixels need %d RGB bytes, not %d" % (size, 3 * count, given))
        return data
    if _has_shape(data):
        from ledchips._images import convert

        return convert(data, width, height)
    return _bytes_of_colors(data, width, height)


def _bytes_of_colors(data: object, width: int, height: "int | None") -> bytes:
    rows = _rows(data, width, height)
    return b"".join(bytes(rgb(0 if color is None else color)) for row in rows for color in row)


def whole(
    data: object, display: "Size", size: "Size | None" = None, fit: bool = False
) -> "bytes | bytearray":
    """The RGB bytes of a picture that covers the `display`. What is transparent is black."""
    if flag("fit", fit):
        data = _fitted(data, display, size)
    elif size is not None and _checked(size) != display:
        raise refuse(ValueError, "size", "%d x %d, unless you give x or y" % display, size)
    return rgb_bytes(data, *display)


def placed(
    data: object, x: "int | None", y: "int | None", display: "Size",
    under: "Callable[[], bytes]", size: "Size | None" = None, fit: bool = False,
) -> "list[Run]":  # fmt: skip
    """What `blit` paints: checked runs of pixels, each within one row of the `display`.

    `under` gives the display's present RGB bytes. Only an image or array with alpha calls it.
    """
    if x is None and y is None:
        return _runs(whole(data, display, size, fit), 0, 0, display[0], display)
    x = 0 if x is None else integer("x", x, -_FAR, _FAR)
    y = 0 if y is None else integer("y", y, -_FAR, _FAR)
    if flag("fit", fit):
        data, size = _fitted(data, display, size), None
    if size is not None:
        size = _checked(size)
    if isinstance(data, memoryview):
        data = bytes(data)
    if isinstance(data, (bytes, bytearray)):
        if size is None and len(data) != 3 * display[0] * display[1]:
            raise ValueError("RGB bytes need size=(width, height), unless they fill the display")
        size = size or display
        return _runs(rgb_bytes(data, *size), x, y, size[0], display)
    if _has_shape(data):
        from ledchips._images import visible

        pixels, x, y, width = visible(data, x, y, size, display, under)
        return _runs(pixels, x, y, width, display)
    return _runs_of_colors(data, x, y, size, display)


def _runs_of_colors(
    data: object, x: int, y: int, size: "Size | None", display: "Size"
) -> "list[Run]":
    """A None among the colours ends a run."""
    runs: "list[Run]" = []
    for row_y, row in enumerate(_rows(data, *(size or _size_of_rows(data))), y):
        first, pixels = x, b""
        for color in row + [None]:
            if color is None:
                runs += _runs(pixels, first, row_y, len(pixels) // 3, display)
                first, pixels = first + len(pixels) // 3 + 1, b""
            else:
                pixels += bytes(rgb(color))
    return runs


def lay(
    buffer: memoryview, display: "Size", data: object, x: "int | None", y: "int | None",
    size: "Size | None", fit: bool,
) -> None:  # fmt: skip
    """`blit` into a display's own `buffer`, which has RGB bytes or a level a byte."""
    channels = len(buffer) // (display[0] * display[1])
    if channels == 1 and isinstance(data, (bytes, bytearray)):
        width, height = display if size is None else _checked(size)
        if len(data) == width * height:
            data = _grey(data)
    runs: "Sequence[Run]"
    if x is None and y is None:
        runs = ((0, 0, memoryview(whole(data, display, size, fit))),)
    else:
        under = bytes if channels == 3 else _grey
        runs = placed(data, x, y, display, lambda: under(buffer), size, fit)
    for x, y, pixels in runs:
        if channels == 1:
            levels = iter(pixels)
            pixels = bytes(map(max, levels, levels, levels))
        at = channels * (y * display[0] + x)
        buffer[at : at + len(pixels)] = pixels


def _grey(levels: "bytes | bytearray | memoryview") -> bytes:
    return bytes(level for level in levels for _ in range(3))


def _runs(pixels: "bytes | bytearray", x: int, y: int, width: int, display: "Size") -> "list[Run]":
    """The parts of the rows of RGB `pixels` that are on the `display`."""
    left, right = max(x, 0), min(x + width, display[0])
    if left >= right:
        return []
    view, stride = memoryview(pixels), 3 * width
    runs: "list[Run]" = []
    bottom, size = y + len(pixels) // stride, 3 * (right - left)
    for row in range(max(y, 0), min(bottom, display[1])):
        at = (row - y) * stride + 3 * (left - x)
        run = left, row, view[at : at + size]  # on its own: deep nesting takes RAM to compile
        runs.append(run)
    return runs


def _has_shape(data: object) -> bool:
    return hasattr(data, "getbands") or hasattr(data, "__array_interface__")


def _checked(size: "Size") -> "Size":
    try:
        width, height = size
    except (TypeError, ValueError):
        raise refuse(TypeError, "size", "(width, height)", size)
    return integer("width", width, 1, _MOST_SIDE), integer("height", height, 1, _MOST_SIDE)


def _fitted(data: object, display: "Size", size: "Size | None") -> object:
    if size is not None:
        raise refuse(TypeError, "size", "left out with fit=True", size)
    if not _has_shape(data):
        raise _no_picture("a picture with fit=True", "a Pillow image or a numpy array", data)
    from ledchips._images import fitted

    return fitted(data, display)


def _rows(data: object, width: int, height: "int | None") -> "list[list[object]]":
    """Unchecked colours, from rows of them or from one flat sequence."""
    if isinstance(data, str) or not _iterable(data):
        raise _no_picture("a picture", "RGB bytes, colors, an array or an image", data)
    from ledchips._slices import take

    if sized(data) and len(data) == height:
        first = next(iter(data))
        if sized(first) and len(first) == width:
            return [take("each row", row, width) for row in data]
    colors = take("the picture", data, width * (height or 1))
    return [colors[at : at + width] for at in range(0, len(colors), width)]


def _size_of_rows(data: object) -> "Size":
    rows: "Sequence[object]" = data if isinstance(data, (list, tuple)) else ()
    if not (rows and isinstance(rows[0], (list, tuple)) and rows[0]):
        allowed = "an image, an array, rows of colors, or RGB bytes or colors with size="
        raise _no_picture("a picture with x or y", allowed, data)
    if all(sized(row) and len(row) == 3 and all(map(_is_level, row)) for row in rows):
        raise ValueError("these may be colors or rows of three: give size=(width, height)")
    return len(rows[0]), len(rows)


def _no_picture(name: str, allowed: str, data: object) -> Exception:
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        allowed += " (open a file with Pillow's Image.open)"
    return refuse(TypeError, name, allowed, data)


def _is_level(value: object) -> bool:
    return isinstance(value, int) and value <= 255


def _iterable(data: object) -> bool:
    try:
        iter(data)  # type: ignore[call-overload]
    except TypeError:
        return False
    return True
