"""Rewords the engine's messages for the import step, which has fields where a project file has keys."""

from engine.model.settings import KEYS

_TITLES = {key.name: key.title for key in KEYS.values() if key.table == "model"}
_LABELS = {
    " under [model]": "",
    "(--shape NX NY NZ)": f"under {_TITLES['shape']}",
    "with x, y and z": f"under {_TITLES['x']}, {_TITLES['y']} and {_TITLES['z']}",
    "with sizes": f"under {_TITLES['sizes']}",
    'absent = "waste"': "Empty cells to Waste",
    'strays = "drop"': f"{_TITLES['strays']} to {KEYS['model.strays'].choices['drop']}",
    "waste_density": _TITLES["waste_density"],
    "block_size": _TITLES["block_size"],
}


def in_page_words(message: str) -> str:
    """A message that names keys of the project file, with the fields of the import step in their place."""
    for key, label in _LABELS.items():
        message = message.replace(key, label)
    return message
