"""Colours that readers with any kind of colour blindness can tell apart."""

from __future__ import annotations

from collections.abc import Sequence

# Stops of the viridis map (van der Walt and Smith), from light to dark: lightness alone
# orders them.
_STOPS = ((253, 231, 37), (94, 201, 98), (33, 145, 140), (59, 82, 139), (68, 1, 84))
EMPTY = "#f4f4f4"


# Yellow, green and blue for the dimensions that matter most, and then ever darker purples.
_SMALL = ("#fde725", "#35b779", "#3173b5")
_LARGE = ((140, 70, 160), (25, 0, 35))


def _blend(stops: Sequence[tuple[int, int, int]], count: int) -> list[str]:
    colours = []
    for step in range(count):
        place = step / max(count - 1, 1) * (len(stops) - 1)
        low = min(int(place), len(stops) - 2)
        channels = zip(stops[low], stops[low + 1], strict=True)
        colours.append(
            "#" + "".join(f"{round(a + (b - a) * (place - low)):02x}" for a, b in channels)
        )
    return colours


def scale(top: int) -> list[str]:
    """A colour for each dimension from 0 to `top`."""
    if top <= len(_STOPS):
        return [EMPTY, *_blend(_STOPS, top)]
    return [EMPTY, *_SMALL, *_blend(_LARGE, top - len(_SMALL))]


def classes(top: int) -> list[int]:
    """The least dimension of each colour: every small one, and then growing steps up to `top`."""
    if top <= 8:
        return list(range(top + 1))
    return sorted({*range(4), *(round(4 * (top / 4) ** (step / 5)) for step in range(6))})


def default_clip(degree: int, largest: int) -> int:
    """H0 starts with a component for each point, which would drown the few that matter."""
    return 5 if degree == 0 else max(largest, 1)
