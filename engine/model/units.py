"""Units of mass, length and grade."""

from typing import Literal

GradeUnit = Literal["%", "ppm", "ppb", "g/t", "oz/st", "oz/t", "ct/t", "cpht"]
PriceUnit = Literal["t", "kg", "g", "lb", "oz", "ct"]
MassUnit = Literal["t", "st"]
LengthUnit = Literal["m", "ft"]

_POUND = 1e6 / 2204.62262
"""From the usual nine-figure count of pounds in a tonne, so that values agree with published ones to the unit."""

GRAMS = {"t": 1e6, "st": 2000 * _POUND, "kg": 1e3, "g": 1.0, "lb": _POUND, "oz": 31.1034768, "ct": 0.2}
METRES = {"m": 1.0, "ft": 0.3048}

MASS_FRACTION = {
    "%": 0.01,
    "ppm": 1e-6,
    "ppb": 1e-9,
    "g/t": 1e-6,
    "oz/st": GRAMS["oz"] / GRAMS["st"],
    "oz/t": GRAMS["oz"] / GRAMS["t"],
    "ct/t": GRAMS["ct"] / GRAMS["t"],
    "cpht": GRAMS["ct"] / GRAMS["t"] / 100,
}


def metal_unit(grade: GradeUnit, mass: MassUnit) -> str:
    """The unit that contained metal is counted in: the one that the grade itself suggests."""
    if grade == "%":
        return mass
    if grade in ("ct/t", "cpht"):
        return "ct"
    return "oz" if grade.startswith("oz") else "g"


def metal_per_mass(grade: GradeUnit, mass: MassUnit, metal: str) -> float:
    """The metal in one unit of rock at a grade of 1.

    >>> round(metal_per_mass("%", "t", "lb"), 4)
    22.0462
    """
    return MASS_FRACTION[grade] * GRAMS[mass] / GRAMS[metal]
