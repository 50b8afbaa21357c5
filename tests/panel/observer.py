"""Answers the questions of `identify` from the picture alone, as someone who looks would."""

from ledchips.panel._mappings import EVERY
from tests.panel.judge import DENSE

# Each mapping that has a name or a number, at a size at which it differs from the others.
_SIZES = {
    "p4outdoor80x40": (40, 16), "p4outdoor80x40mapper": (80, 40), "p4outdoor80x40scan10": (80, 40),
    "p8outdoor1r1g1": (40, 20), 4: (16, 32), 8: (16, 32), 10: (16, 40), 11: (16, 32),
}  # fmt: skip
NAMED_PANELS = [(None, (32, 16))] + [(each, _SIZES.get(each, (32, 16))) for each in EVERY[2:]]


class Observer:
    """`look()` gives a Pillow image of the light."""

    def __init__(self, look):
        self.look = look
        self.questions = []

    def __call__(self, question):
        self.questions.append(question)
        image = self.look().convert("RGB")
        width, height = image.size
        data = image.tobytes()
        colors = zip(data[::3], data[1::3], data[2::3])
        lit = {divmod(at, width)[::-1]: color for at, color in enumerate(colors) if any(color)}
        lines = len({y for _, y in lit})
        whole_lines = len(lit) == lines * width
        if "colour" in question:
            seen = {index for color in lit.values() for index in range(3) if color[index]}
            unclear = "several" if seen else "none"
            return ("red", "green", "blue")[seen.pop()] if len(seen) == 1 else unclear
        if "How many" in question:
            offered = question[question.index("[") + 1 :].split(", ")
            return str(lines) if whole_lines and str(lines) in offered else "other"
        if "Which LED" in question:
            return " ".join(f"{x + 1} {y + 1}" for x, y in lit) or "none"
        if "any whole line" in question:
            right = any(all((x, y) in lit for x in range(width)) for y in range(height))
        elif "evenly" in question:
            levels = [level for color in lit.values() for level in color] or [0]
            even = min(levels) > 0.8 * max(levels)
            right = even and whole_lines and f" {height - lines} dark" in question
        else:
            assert "slant" in question
            # A line is unbroken if each of its LEDs has both slanting neighbours, up to the edges.
            ends = ((x + step, y - step) for x, y in lit for step in (-1, 1))
            inside = ((x, y) for x, y in ends if 0 <= x < width and 0 <= y < height)
            right = bool(lit) and all(place in lit for place in inside)
        return "yes" if right else "no"


def watching(board):
    """An observer of a mock board's panel."""

    def look():
        board.panel.image()  # a refresh passes, so that the rows' shift registers have settled
        return board.panel.image(gamma=1)

    return Observer(look)


def fit_unknown(board, width, height, **facts):
    """Wire a panel to the DENSE pins, so that it takes nothing from what a driver declares."""
    pins = dict(DENSE)
    board.fit_panel(width, height, data=pins.pop("rgb"), **pins, **facts)
