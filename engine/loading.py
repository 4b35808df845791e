"""Opens any kind of input as a project."""

import time
import tomllib
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

import sample_models
from engine.arrays import Ints
from engine.errors import InputError, suggest
from engine.model.assemble import assemble
from engine.model.blocks import BlockModel
from engine.model.instance import Instance
from engine.model.settings import ModelSettings, validate
from engine.model.table import Table
from engine.project import Project, overlay
from engine.readers import minelib
from engine.readers.delimited import read_delimited
from engine.readers.number_lines import is_not_id, repeats
from engine.readers.prec import read_prec
from engine.readers.text import read_utf8


def load(source: str | PathLike[str], **changes: Any) -> Project:
    """Open a project file, a MineLib problem, a bare block model or a bundled sample.

    Keyword arguments are tables of the project file, and override it:
    `load("model.csv", economics={"value": "profit"}, slopes={"angle": 45})`.

    Raises:
        InputError: A file or setting cannot be used.
    """
    started = time.perf_counter()
    path = locate(source)
    settings = validate(overlay(read_document(path), changes))
    model_path = path.parent / settings.model.file
    if model_path.suffix.lower() in minelib.SUFFIXES:
        instance = minelib.read_instance(model_path)
        table = _read_table(model_path.with_suffix(".blocks"), settings.model)
        model = _minelib_model(table, settings.model, instance, model_path)
    else:
        instance, table = None, _read_table(model_path, settings.model)
        model = assemble(table, settings.model)
    arcs = None
    if settings.slopes.precedence:
        arcs = read_prec(path.parent / settings.slopes.precedence, _block_ids(table))
    name = settings.name or (path.name if instance else Path(path.name.removesuffix(".gz")).stem)
    return Project(name, settings, model, arcs, instance, time.perf_counter() - started, path)


def locate(source: str | PathLike[str]) -> Path:
    path = Path(source)
    if not path.is_file() and str(source) in sample_models.SAMPLES:
        return sample_models.project_file(str(source))
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give a project file or a block model.")
    if not path.exists():
        hint = "" if path.suffix else f" It is not a sample either. {suggest(path.name, sample_models.SAMPLES)}"
        raise InputError(f"There is no file {path}.{hint}")
    return path


def read_document(path: Path) -> dict[str, Any]:
    """The project file at `path`, or the one implied by a model or a MineLib problem there."""
    if path.suffix.lower() == ".toml":
        try:
            return tomllib.loads(read_utf8(path).decode())
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{path.name} is not valid TOML: {error}.") from None
    if path.suffix.lower() in minelib.SUFFIXES:
        return {"model": {"file": path.name}, "slopes": {"precedence": f"{path.stem}.prec"}}
    return {"model": {"file": path.name}}


def _read_table(path: Path, settings: ModelSettings) -> Table:
    table = read_delimited(path, settings.columns)
    if path.suffix.lower() == ".blocks" and "column_4" in table.columns:
        names = ["id", "ix", "iy", "iz", *(f"attribute_{n}" for n in range(1, len(table.columns) - 3))]
        table = replace(table, columns=dict(zip(names, table.columns.values(), strict=True)))
    return table


def _block_ids(table: Table) -> Ints:
    """The ids by which a `.prec` file knows the rows: a column `id`, or else the row's number from 0."""
    if (name := table.find(["id"])) is None:
        return np.arange(len(table))
    ids = table.numbers(name)
    if (bad := is_not_id(ids, len(table)) | repeats(ids.astype(np.int64))).any():
        raise InputError(
            f"{table.place(np.argmax(bad))}: to match a precedence file, column {name!r} must hold each whole "
            f"number from 0 to {len(table) - 1} once."
        )
    return ids.astype(np.int64)


def _minelib_model(table: Table, settings: ModelSettings, instance: Instance, problem: Path) -> BlockModel:
    if not np.array_equal(_block_ids(table), np.arange(instance.values.shape[1])):
        raise InputError(f"{table.source} must list blocks 0 to {instance.values.shape[1] - 1} in order.")
    if settings.tonnes is None and settings.density is None:
        column = instance.tonnes_column(table) or _tonnes_from_sibling(table, problem)
        settings = settings.model_copy(update={"tonnes": column})
    return assemble(table, settings)


def _tonnes_from_sibling(table: Table, problem: Path) -> str | None:
    """A `.upit` has no resources to tell tonnes by, but the `.cpit` beside it has."""
    try:
        sibling = minelib.read_instance(problem.with_suffix(".cpit"))
    except InputError:
        return None
    return sibling.tonnes_column(table) if sibling.values.shape[1] == len(table) else None
