"""Rewords the engine's messages for the page, which has fields where a project file has keys."""

import re

from engine.model.settings import KEYS

_MODEL_KEYS = {key.name: key for key in KEYS.values() if key.table == "model"}
_TITLES = {name: key.title for name, key in _MODEL_KEYS.items()}
_LABELS = {name: key.boxes[-1].label or key.title for name, key in _MODEL_KEYS.items() if key.boxes}
_PHRASES = {
    " under [model]": "",
    "(--shape NX NY NZ)": f"under {_TITLES['shape']}",
    "with x, y and z": f"under {_TITLES['x']}, {_TITLES['y']} and {_TITLES['z']}",
    "with sizes": f"under {_TITLES['sizes']}",
    'absent = "waste"': "Empty cells to Waste",
}
_ASSIGNMENT = re.compile(r'\b(\w+) = (true|false|"[^"]*")')
_GRADIENT_AS_FRACTION = re.compile(
    r"design\.ramp_gradient is \S+, (a rise of .*?)\. Give a fraction from (\S+) to (\S+)\. .*?ramp_gradient = 0\.1"
)
_UNDERSCORED_KEY = re.compile(r"""(?<![\w'"])(?:products\.\S+\.unit|[a-z]+_[a-z]+)(?![\w'"])""")


def in_page_words(message: str) -> str:
    """A message that names keys of the project file, with the fields of the import step in their place.

    >>> in_page_words('Give block_size, and set indices = true and fill = "TOPO" under [model].')
    'Give Block size, and set Coordinates count to Blocks and Fill to TOPO.'
    """
    for phrase, label in _PHRASES.items():
        message = message.replace(phrase, label)
    return _UNDERSCORED_KEY.sub(_label, _ASSIGNMENT.sub(_choice, message))


def in_percent(message: str) -> str:
    """The gradient's box takes a percentage, so the project file's cure would be the very mistake there."""

    def reworded(found: re.Match[str]) -> str:
        least, most = (f"{100 * float(bound):g}" for bound in found.groups()[1:])
        return f"That is {found[1]}. Give a percentage from {least} to {most}. For 1 in 10, type 10."

    return _GRADIENT_AS_FRACTION.sub(reworded, message)


def _label(key: re.Match[str]) -> str:
    return "Grade unit" if key[0].startswith("products.") else _LABELS.get(key[0], key[0])


def _choice(assignment: re.Match[str]) -> str:
    name, text = assignment.groups()
    if name not in _LABELS:
        return assignment[0]
    value = {"true": True, "false": False}.get(text, text.strip('"'))
    return f"{_LABELS[name]} to {_MODEL_KEYS[name].choices.get(value, value)}"
