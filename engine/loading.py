"""Opens any kind of input as a project."""

import functools
import time
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

import sample_models
from engine.arrays import Ints
from engine.blockmodel.build import Sources, build_model
from engine.blockmodel.terrain_checks import with_notes
from engine.errors import InputError, suggest
from engine.model.documents import overlay
from engine.model.instance import Instance
from engine.model.settings import ModelSettings, Settings, validate
from engine.model.table import Table
from engine.pits.drawn import PitSurface
from engine.project import Project
from engine.provenance import InputFile
from engine.readers import minelib
from engine.readers.frames import read_frame
from engine.readers.models import read_model
from engine.readers.number_lines import is_not_id, repeats
from engine.readers.prec import read_prec
from engine.readers.side_files import side_files
from engine.readers.surfaces import read_surfaces, read_terrain
from engine.readers.toml_text import read_toml


def load(source: str | PathLike[str] | Any, **changes: Any) -> Project:
    """Open a project file, a MineLib problem, a block model, a bundled sample, or a pandas or polars table.

    Keyword arguments are tables of the project file, and override it:
    `load("model.csv", economics={"value": "profit"}, slopes={"angle": 45})`.

    Raises:
        InputError: A file or setting cannot be used.
    """
    started = time.perf_counter()
    path = locate(source) if isinstance(source, str | PathLike) else None
    document = read_document(path) if path else {"model": {"file": "table"}}
    settings = validate(overlay(document, changes))
    folder = path.parent if path else Path()
    model_path = folder / settings.model.file
    inputs = _input_files(path, folder, settings)

    instance = None
    if path is None:
        table = read_frame("the table", source, settings.model.columns)
    elif model_path.suffix.lower() in minelib.SUFFIXES:
        instance = minelib.read_instance(model_path)
        table = read_model(model_path.with_suffix(".blocks"), settings.model)
    else:
        table = read_model(model_path, settings.model)
    sources = _with_terrain_and_boundaries(table, folder, settings.model)
    build_settings = _with_minelib_tonnes(table, settings, instance, model_path) if instance else settings
    model = build_model(sources, build_settings)

    blocks_are_rows = model.rows is None
    if not blocks_are_rows and (instance or settings.slopes.precedence):
        raise InputError(
            "A precedence file or a MineLib problem numbers the rows, so they cannot be reblocked, cut by terrain or "
            "given added waste."
        )
    arcs = None
    if settings.slopes.precedence:
        arcs = read_prec(folder / settings.slopes.precedence, _block_ids(table))

    name = settings.name or _default_name(path, is_minelib=instance is not None)
    project = Project(name, settings, model, arcs, instance, path=path, inputs=inputs)
    project = with_surfaces_read(project, folder, settings.pushbacks.surfaces)
    seconds = time.perf_counter() - started
    return replace(project, seconds_to_read=seconds, sources=None if blocks_are_rows else sources)


def with_surfaces_read(project: Project, folder: Path, names: Sequence[str]) -> Project:
    """The project with these pit surfaces at hand, for `pushbacks.surfaces` to name."""
    settings, model, surfaces = project.settings, project.model, dict(project.pit_surfaces)
    paths = {name: folder / name for name in names}
    layers, zeros = settings.pushbacks.surface_layers, settings.model.zero_heights
    read = read_surfaces(list(paths.values()), model.grid, layers, "surface_layers", zeros)
    for name, surface in zip(paths, read, strict=True):
        surfaces[name] = PitSurface.over(surface, model.grid, settings.model)
        model = with_notes(model, surface.remarks)
    return replace(project, model=model, pit_surfaces=surfaces)


def _default_name(path: Path | None, *, is_minelib: bool) -> str:
    if path is None:
        return "table"
    if is_minelib:
        return path.name
    return Path(path.name.removesuffix(".gz")).stem


def _input_files(path: Path | None, folder: Path, settings: Settings) -> tuple[InputFile, ...]:
    """Each file that is read, once. With no `path`, the model is a table in memory and not a file."""
    named = named_files(folder, settings)
    files = [path, *named] if path else named[1:]
    return tuple(InputFile.of(file) for file in dict.fromkeys(files) if file.is_file())


def named_files(folder: Path, settings: Settings) -> list[Path]:
    """The files that a project in this folder reads, the model first, with those that lie beside them."""
    files = [folder / name for name in settings.files]
    if files[0].suffix.lower() in minelib.SUFFIXES:
        files.append(files[0].with_suffix(".blocks"))
    return files + [side for file in files[1:] for side in side_files(file)]


def _with_terrain_and_boundaries(table: Table, folder: Path, settings: ModelSettings) -> Sources:
    terrain = functools.partial(read_terrain, folder / settings.topography, settings) if settings.topography else None
    if not (settings.lease or settings.exclusions):
        return Sources(table, terrain)
    from engine.readers.areas import read_boundaries  # Shapely would slow the start of every other project.

    leases = read_boundaries([folder / settings.lease] if settings.lease else [], "lease", settings.lease_layers)
    zones = read_boundaries([folder / name for name in settings.exclusions], "exclusion", settings.exclusion_layers)
    return Sources(table, terrain, (*leases, *zones))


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


def is_bare_model(path: Path) -> bool:
    return path.suffix.lower() not in (".toml", *minelib.SUFFIXES)


def read_document(path: Path) -> dict[str, Any]:
    """The project file at `path`, or the one implied by a model or a MineLib problem there."""
    if path.suffix.lower() == ".toml":
        return read_toml(path)
    if path.suffix.lower() in minelib.SUFFIXES:
        return {"model": {"file": path.name}, "slopes": {"precedence": f"{path.stem}.prec"}}
    return {"model": {"file": path.name}}


def _block_ids(table: Table) -> Ints:
    """The ids by which a `.prec` file knows the rows: a column `id`, or else the row's number from 0."""
    if (name := table.find(["id"])) is None:
        return np.arange(len(table))
    ids = table.numbers(name)
    bad = is_not_id(ids, len(table)) | repeats(ids.astype(np.int64))
    if bad.any():
        raise InputError(
            f"{table.place(np.argmax(bad))}: to match a precedence file, column {name!r} must hold each whole "
            f"number from 0 to {len(table) - 1} once."
        )
    return ids.astype(np.int64)


def _with_minelib_tonnes(table: Table, settings: Settings, instance: Instance, problem: Path) -> Settings:
    """The settings, with the column that a MineLib problem takes for tonnes."""
    block_count = instance.values.shape[1]
    if not np.array_equal(_block_ids(table), np.arange(block_count)):
        raise InputError(f"{table.source} must list blocks 0 to {block_count - 1} in order.")
    if settings.model.tonnes or settings.model.density:
        return settings
    column = instance.tonnes_column(table) or _tonnes_from_sibling(table, problem)
    model_settings = settings.model.model_copy(update={"tonnes": column})
    return settings.model_copy(update={"model": model_settings})


def _tonnes_from_sibling(table: Table, problem: Path) -> str | None:
    """A `.upit` has no resources to tell tonnes by, but the `.cpit` beside it has."""
    try:
        sibling = minelib.read_instance(problem.with_suffix(".cpit"))
    except InputError:
        return None
    return sibling.tonnes_column(table) if sibling.values.shape[1] == len(table) else None
