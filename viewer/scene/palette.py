"""The colours. All are ordered by lightness or come from Okabe and Ito's and Tol's colour-blind-safe sets."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints

EXPOSED = "#ff19c8"
"""Reserved: nothing but exposed ore is magenta."""

NEUTRAL = "#cfcbc3"
BLANK = "#8b9199"
PICKED = "#00c2ff"
NARROW = "#6a1fd0"
NARROW_BY_PERIOD = "#bb9cf7"
DETACHED = "#38f038"
GROUND = "#5f8a3c"
SECTION = "#0b63ce"
ROCK = "#d9cfbf"
CREST = "#5c4a38"
TOE = "#2f6fb3"
ROAD = "#566270"
PROFILE = "#1f6fe5"
SHELL = "#8b9199"
CENTRE_LINE = "#ffffff"
ORE_LEFT = "#009e73"
WASTE_ADDED = "#8a63d2"
BOUNDARIES = {"lease": "#332288", "exclusion": "#d55e00"}

GRADE = ("#dedad2", "#f2dc96", "#f5b04c", "#e8712b", "#bf2c22", "#6b0c1e")
TERRAIN = ("#8fa678", "#a9b486", "#c5bd92", "#d3bf9c")
ORDERED = {
    "period": ("#fde725", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154"),
    "shell": ("#fff0a8", "#a8dcb0", "#45b5c4", "#2477b6", "#253494", "#101a4d"),
    "probability": ("#08306b", "#2171b5", "#6baed6", "#c6dbef", "#f1ead8"),
    "bench": ("#f1ead8", "#c3b88f", "#808b76", "#47596b", "#17294d"),
}
CHANGE = {
    "2 or more earlier": "#2166ac",
    "1 earlier": "#8ec4de",
    "the same": "#f7f3e3",
    "1 later": "#f4a582",
    "2 or more later": "#b2182b",
    "only in A": "#4d4d4d",
    "only in B": "#1b9e77",
}
FALL = "#d55e00"
RISE = "#2b7fd4"
TOTAL = "#1b9e77"
TAX = "#e6c229"
ORE = "#e8962b"
WASTE = "#a3abb5"
WASTE_DUMP = "#7d8590"
LIMIT = "#d43d2a"
DISTINCT = (
    *("#e69f00", "#56b4e9", "#009e73", "#f0e442", "#0072b2", "#d55e00"),
    *("#997700", "#332288", "#99ddcc", "#882255", "#ffccbb", "#225522"),
)


def rgb(colour: str) -> Ints:
    return np.frombuffer(bytes.fromhex(colour[1:]), np.uint8)


def hexadecimal(colour: Ints) -> str:
    return "#" + colour.astype(np.uint8).tobytes().hex()


def ramp(stops: tuple[str, ...], positions: Floats) -> Ints:
    """The colours at positions from 0 to 1 along evenly spaced stops."""
    table = np.array([rgb(stop) for stop in stops], float)
    channels = [np.interp(positions, np.linspace(0, 1, len(stops)), channel) for channel in table.T]
    return np.stack(channels, axis=-1).round().astype(np.uint8)


def distinct(count: int) -> list[str]:
    """Past the twelfth, the colours come round again, lighter or darker."""
    brightness_by_round = (1.0, 0.62, 0.8, 0.45)
    colours = []
    for number in range(count):
        rounds, place = divmod(number, len(DISTINCT))
        brightness = brightness_by_round[rounds % len(brightness_by_round)]
        colours.append(hexadecimal(rgb(DISTINCT[place]) * brightness))
    return colours


def label_colours(family: str, count: int) -> list[str]:
    """The colours of labels 1 to `count`, the same in every view."""
    if family not in ORDERED:
        return distinct(count)
    return [hexadecimal(colour) for colour in ramp(ORDERED[family], np.linspace(0, 1, count))]


def destination_colours(count: int) -> list[str]:
    """The same in every view. The first of several destinations is waste, and is grey."""
    return distinct(1) if count == 1 else [WASTE_DUMP, *distinct(count - 1)]


def ink_on(colour: Ints) -> str:
    """Dark or light text, whichever reads on this colour."""
    lightness = colour @ np.array([0.3, 0.59, 0.11])
    return "#1d2b3a" if lightness > 135 else "#ffffff"


@dataclass(frozen=True)
class Theme:
    ink: str
    rule: str
    paper: str
    sky: str


def theme(dark: bool) -> Theme:
    if dark:
        return Theme(ink="#dfe6ee", rule="#333f4c", paper="#171e26", sky="#202a35")
    return Theme(ink="#1d2b3a", rule="#e3e8ed", paper="#ffffff", sky="#e9eef3")
