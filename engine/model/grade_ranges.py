"""The grades that deposits have."""

_PPM, _PERCENT = 1e-6, 0.01
PLAUSIBLE = {
    "au": (0.02 * _PPM, 40 * _PPM),
    "pt": (0.01 * _PPM, 40 * _PPM),
    "pd": (0.01 * _PPM, 40 * _PPM),
    "ag": (0.1 * _PPM, 3000 * _PPM),
    "cu": (0.04 * _PERCENT, 20 * _PERCENT),
    "zn": (0.04 * _PERCENT, 50 * _PERCENT),
    "pb": (0.01 * _PERCENT, 50 * _PERCENT),
    "ni": (0.04 * _PERCENT, 12 * _PERCENT),
    "mo": (10 * _PPM, 3 * _PERCENT),
    "co": (10 * _PPM, 5 * _PERCENT),
    "sn": (10 * _PPM, 15 * _PERCENT),
    "fe": (0.75 * _PERCENT, 73 * _PERCENT),
    "mn": (10 * _PPM, 64 * _PERCENT),
    "li2o": (0.04 * _PERCENT, 8 * _PERCENT),
    "u3o8": (10 * _PPM, 30 * _PERCENT),
}
"""As shares of the rock's mass: the least that a deposit's best block holds, and the most that its blocks average.

They are wide on purpose. A wrong unit is out by a factor of 30 to 10,000.
"""
