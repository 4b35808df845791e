"""Picks the layers that the planner asks for, and says what that leaves out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from engine.errors import InputError, suggest
from engine.model.remarks import Remark, counted, listed
from engine.readers.geometry.shapes import Geometry, Layer


def chosen(files: Sequence[Geometry], names: Sequence[str], key: str) -> list[Geometry]:
    """Each file with the layers that are named, or else with those that are visible. One with no layers stays whole.

    Case does not matter. A name with * or ? in it takes visible layers only.

    Raises:
        InputError: A name is in none of the files, or a file has none of the layers. It names `key`.
    """
    layers = [layer for file in files for layer in file.layers if layer.name]
    for name in names if files else ():
        if not any(_answers_to(layer, name) for layer in layers):
            sources = listed(file.source for file in files)
            hint = suggest(name, [layer.name for layer in layers])
            raise InputError(f"{key} names the layer {name!r}, and nothing is drawn on one in {sources}. {hint}")
    return [_chosen(file, names, key) for file in files]


def _answers_to(layer: Layer, name: str) -> bool:
    own, asked = layer.name.casefold(), name.strip().casefold()
    return own == asked or (not layer.hidden and fnmatchcase(own, asked.replace("[", "[[]")))


def _chosen(file: Geometry, names: Sequence[str], key: str) -> Geometry:
    if not any(layer.name for layer in file.layers):
        names = ()
    kept: list[Layer] = []
    others: list[Layer] = []
    for layer in file.layers:
        if any(_answers_to(layer, name) for name in names) if names else not layer.hidden:
            kept.append(layer)
        elif layer.contents or layer.unread:
            others.append(layer)
    if others and not any(layer.contents or layer.unread for layer in kept):
        why = f"none of the layers in {key}" if names else "only layers that are frozen or switched off"
        raise InputError(f"{file.source} has {why}. Choose from {listed(_names(others), 20)} with {key}.")
    remarks = list(_left_unread(file.source, kept))
    if others and names:
        remarks.append(Remark(f"{file.source} is read without {layers_named(others)}.", warns=False))
    elif others:
        text = f"{file.source} has frozen or switched-off layers, which are left out: {listed(_names(others))}."
        remarks.append(Remark(f"{text} To choose the layers, set {key}."))
    return replace(file, layers=tuple(kept), left_out=(*file.left_out, *remarks))


def _names(layers: Sequence[Layer]) -> list[str]:
    return [layer.name or "(unnamed)" for layer in layers]


def layers_named(layers: Sequence[Layer]) -> str:
    return f"layer{'s' * (len(layers) > 1)} {listed(_names(layers))}"


def amounts(counts: Mapping[str, int]) -> str:
    return listed((counted(count, noun) for noun, count in counts.items()), most=12)


def _left_unread(source: str, layers: Sequence[Layer]) -> Iterator[Remark]:
    whole = Layer.joined([Layer(unread=layer.unread, annotations=layer.annotations) for layer in layers])
    if whole.unread:
        holders = [layer for layer in layers if layer.unread and layer.name]
        where = f", on {layers_named(holders)}" if holders else ""
        yield Remark(
            f"{source} holds what is not read, and is left out: {amounts(whole.unread)}{where}. If it matters, "
            "export it as lines or faces."
        )
    if whole.annotations:
        yield Remark(f"Of {source}, these are left out: {amounts(whole.annotations)}.", warns=False)
