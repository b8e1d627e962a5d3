"""Colours that readers with any kind of colour blindness can tell apart."""

from __future__ import annotations

# Stops of the viridis map (van der Walt and Smith), from light to dark: lightness alone
# orders them.
_STOPS = ((253, 231, 37), (94, 201, 98), (33, 145, 140), (59, 82, 139), (68, 1, 84))
EMPTY = "#f4f4f4"


def scale(top: int) -> list[str]:
    """A colour for each dimension from 0 to `top`."""
    colours = [EMPTY]
    for step in range(top):
        place = step / max(top - 1, 1) * (len(_STOPS) - 1)
        low = min(int(place), len(_STOPS) - 2)
        channels = zip(_STOPS[low], _STOPS[low + 1], strict=True)
        colours.append(
            "#" + "".join(f"{round(a + (b - a) * (place - low)):02x}" for a, b in channels)
        )
    return colours


def default_clip(degree: int, largest: int) -> int:
    """H0 starts with a component for each point, which would drown the few that matter."""
    return 5 if degree == 0 else max(largest, 1)
