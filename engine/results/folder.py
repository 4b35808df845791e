"""The result folder: the tables a planner reads, and all that it takes to reopen the plan elsewhere."""

import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from engine.arrays import Ints
from engine.closure.graph import Arcs
from engine.errors import InputError
from engine.model.blocks import BlockModel, InputRows
from engine.model.boundaries import Boundary
from engine.model.grid import Grid
from engine.model.instance import Instance
from engine.model.settings import Settings, validate
from engine.model.table import Table
from engine.pits.drawn import PitSurface
from engine.pits.pushbacks import Pushbacks
from engine.pits.shells import Shells
from engine.project import Project
from engine.provenance import InputFile, changed
from engine.results import archive, atomic
from engine.results.json_text import from_json, to_json
from engine.results.plan import Plan
from engine.results.saved_designs import design_arrays, design_record, read_designs
from engine.results.sheets import guarded, sheets
from engine.results.sweep import Sweep
from engine.results.versions import NEWEST_FORMAT
from engine.scheduling.faults import fault_message, is_fault, with_bound_checked
from engine.scheduling.problem import BoundTerms, Schedule

_RECORD, _ARRAYS, _MODEL = archive.RECORD, "plan.npz", "model.parquet"
_USUAL = (_RECORD, _ARRAYS, _MODEL, "summary.json", "blocks.csv", "shells.csv", "pushbacks.csv", "periods.csv")
SWEEP_FILES = ("scenarios.csv", "tornado.png")
_STUDY_FILES = ("cash_flow.csv", "feed.csv", "stockpiles.csv", "inventory.csv")
_DESIGN_FILES = ("design.csv", "design_benches.csv", "design_walls.csv", "design_periods.csv")
FILES = (*_USUAL, "added_blocks.csv", "pushback_benches.csv", *_STUDY_FILES, *_DESIGN_FILES, *SWEEP_FILES)


def is_result(path: Path) -> bool:
    if path.is_dir():
        atomic.finish(path)
    return (path / _RECORD).is_file() and (path / _ARRAYS).is_file()


def check_writable(folder: Path, more: Iterable[str] = ()) -> list[str]:
    """The files of an earlier result in `folder`. Refuses a folder where saving would replace any other."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and a result needs a folder.")
    own = list(_read_record(folder).get("files", [])) if is_result(folder) else []
    if taken := [name for name in (*_USUAL, *more) if name not in own and (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]} is not part of a Highwall result. Move it, or choose another folder.")
    return [name for name in own if name in FILES]


def save(plan: Plan, folder: str | PathLike[str]) -> None:
    """Write the result folder. An earlier result there is replaced whole; other files are left alone.

    Raises:
        InputError: The folder cannot be written, or holds a file of the same name that is not a result's.
    """
    save_with(plan, Path(folder), {})


def save_with(plan: Plan, folder: Path, pictures: Mapping[str, bytes]) -> None:
    tables = {f"{name}.csv": sheet for name, sheet in sheets(plan).items()}
    with atomic.replacing_files(folder, check_writable(folder, [*tables, *pictures])) as draft:
        for name, sheet in tables.items():
            guarded(sheet).write_csv(draft / name)
        for name, picture in pictures.items():
            (draft / name).write_bytes(picture)
        (draft / "summary.json").write_text(to_json(plan.summary()) + "\n", encoding="utf-8")
        plan.project.model.table.to_frame().write_parquet(draft / _MODEL)
        np.savez_compressed(draft / _ARRAYS, allow_pickle=False, **_arrays(plan))
        inputs = [file.record(folder) for file in plan.project.inputs]
        record = _record(plan) | {
            "inputs": inputs,
            "files": sorted([_RECORD, *(file.name for file in draft.iterdir())]),
        }
        (draft / _RECORD).write_text(to_json(record) + "\n", encoding="utf-8")


def _record(plan: Plan) -> dict[str, Any]:
    project, model = plan.project, plan.project.model
    record = {
        "format": plan.format,
        "name": project.name,
        "settings": project.settings.model_dump(exclude_unset=True),
        "grid": asdict(model.grid),
        "weighed": model.weighed,
        "assumptions": model.assumptions,
        "warnings": model.warnings,
        "reconciliation": model.reconciliation,
        "boundaries": [
            {"source": each.source, "kind": each.kind, "rings": [ring.tolist() for ring in each.rings]}
            for each in model.boundaries
        ],
        "notes": plan.notes,
        "pit_bound": plan.pit_bound,
        "pit_bound_converged": plan.pit_bound_converged,
        "seconds": dict(plan.seconds),
    }
    if plan.shells is not None:
        record["shells"] = [
            {"method": each.method, "parameters": each.parameters, "cutoff": each.cutoff}
            for each in (plan.shells, *plan.shells.rivals)
        ]
    if plan.pushbacks is not None:
        record["pushbacks"] = {
            "boundaries": plan.pushbacks.boundaries,
            "width_cost": dict(plan.pushbacks.width_cost),
            "source": plan.pushbacks.source,
            "notes": plan.pushbacks.notes,
        }
    if plan.schedule is not None:
        record["schedule"] = _schedule_record(plan.schedule)
    if plan.design is not None:
        record["design"] = design_record(plan.design)
    if plan.design_schedule is not None:
        record["design_schedule"] = _schedule_record(plan.design_schedule)
    if plan.sweep is not None:
        record["sweep"] = {"base": plan.sweep.base, "rows": plan.sweep.rows}
    return record


def _schedule_record(schedule: Schedule) -> dict[str, Any]:
    """Format 1's release would take a bound on these pushbacks for one on every schedule, so it is shown none."""
    search = {"bound": schedule.bound, "history": schedule.history}
    record = {
        "method": schedule.method,
        "keeps": schedule.keeps,
        "bound_covers": schedule.bound_covers,
        "bound_terms": asdict(schedule.bound_terms) if schedule.bound_terms else None,
        "notes": schedule.notes,
        "fault": schedule.fault,
    }
    if schedule.method != "pushbacks" or schedule.bound_covers is None:
        return record | search
    unbounded = [(seconds, npv, None) for seconds, npv, _ in schedule.history]
    return record | {"bound": None, "history": unbounded, "on_pushbacks": search}


def _arrays(plan: Plan) -> dict[str, np.ndarray]:
    project = plan.project
    arrays = {"cell_steps": np.diff(project.model.cells, prepend=0), "tonnes": project.model.tonnes}
    if project.model.rows is not None:
        arrays |= {f"row_{name}": array for name, array in project.model.rows._asdict().items()}
    arrays |= {name: array for name in ("ground", "barred") if (array := getattr(project.model, name)) is not None}
    if names := project.settings.pushbacks.surfaces:
        arrays["pit_surfaces"] = np.stack([project.pit_surfaces[name].elevations for name in names])
    if project.arcs is not None:
        arrays |= {"arc_starts": project.arcs.starts, "arc_heads": project.arcs.heads}
    if project.instance is not None:
        arrays |= {f"instance_{name}": array for name, array in project.instance._asdict().items()}
    if plan.pit is not None:
        arrays["pit"] = plan.pit
    if plan.shells is not None:
        arrays["shells"] = np.stack([each.label for each in (plan.shells, *plan.shells.rivals)])
    if plan.pushbacks is not None:
        arrays["pushback"] = plan.pushbacks.label
    for prefix, schedule in (("", plan.schedule), ("design_", plan.design_schedule)):
        if schedule is not None:
            arrays |= {f"{prefix}period": schedule.period, f"{prefix}destination": schedule.destination}
            if schedule.reclaimed is not None and project.settings.stockpiles:
                arrays[f"{prefix}reclaimed"] = schedule.reclaimed
    if plan.design is not None:
        arrays |= design_arrays(plan.design)
    if plan.sweep is not None:
        arrays["probability"] = plan.sweep.probability
    return arrays


def _read_record(folder: Path) -> dict[str, Any]:
    try:
        record = dict(from_json((folder / _RECORD).read_text(encoding="utf-8")))
        newer = record["format"] > NEWEST_FORMAT
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{folder / _RECORD} is damaged.") from None
    if newer:
        raise InputError(
            f"{folder} has result format {record['format']}, and this Highwall reads up to {NEWEST_FORMAT}. "
            "Upgrade Highwall to open it."
        )
    return record


class MadeUnder(NamedTuple):
    """The settings that a schedule was made under, and the kinds of rule that its method kept. None is all."""

    settings: Settings
    keeps: tuple[str, ...] | None


def made_under(folder: Path) -> MadeUnder:
    record = _read_record(folder)
    try:
        keeps = _rules_kept(record["schedule"]) if "schedule" in record else None
        return MadeUnder(validate(dict(record["settings"])), keeps)
    except (LookupError, TypeError):
        raise InputError(f"{folder / _RECORD} is damaged.") from None


def has_designs(folder: Path) -> bool:
    return "design" in _read_record(folder)


def saved_bound(folder: Path) -> float | None:
    """The schedule's bound, as the result gives it when it is reopened."""
    entry = _read_record(folder).get("schedule") or {}
    try:
        bound = entry.get("on_pushbacks", entry).get("bound")
        return None if bound is None else float(bound)
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"{folder / _RECORD} is damaged.") from None


def _rules_kept(schedule: dict[str, Any]) -> tuple[str, ...] | None:
    """As saved, so that a result still opens once its method has learnt to keep more.

    A result that does not say is from format 1's first release, whose methods kept these.
    """
    if "keeps" in schedule:
        return None if schedule["keeps"] is None else tuple(schedule["keeps"])
    by_all = "capacity", "head grade", "exposed ore"
    if schedule["method"] == "pushbacks":
        return *by_all, "sinking rate", "bench lead", "mining width"
    return by_all


def open_result(folder: str | PathLike[str]) -> Plan:
    """Reopen a result folder, or a zip of one, without solving again.

    It needs none of the original input files. If they are still there and have changed, the plan's warnings say so.

    Raises:
        InputError: The folder is not a result, is damaged, or comes from a newer Highwall.
    """
    plan = read_result(Path(folder))
    return replace(plan, project=replace(plan.project, changed_inputs=tuple(changed(plan.project.inputs))))


def read_result(path: Path) -> Plan:
    """This looks at no file outside the folder or the zip."""
    if not archive.is_zip(path):
        return _read_folder(path, path)
    with archive.unzipped(path, (_RECORD, _ARRAYS, _MODEL)) as folder:
        return _read_folder(folder, path)


def _read_folder(folder: Path, home: Path) -> Plan:
    """The paths of its inputs start from `home`, where the user keeps it."""
    if not is_result(folder):
        raise InputError(f"{folder} is not a result folder: it has no {_RECORD} and {_ARRAYS}.")
    record = _read_record(folder)
    try:
        with np.load(folder / _ARRAYS, allow_pickle=False) as stored:
            arrays = dict(stored)
        project = _project(record, arrays, pl.read_parquet(folder / _MODEL, glob=False))
        inputs = tuple(InputFile.recorded(home, entry) for entry in record.get("inputs", ()))
        plan = _plan(replace(project, inputs=inputs), record, arrays)
        broken = plan.checked.violations if plan.checked else ()
        if plan.schedule and plan.checked and (plan.gap or 0) < 0:
            plan = replace(plan, schedule=with_bound_checked(plan.schedule, plan.checked.npv, plan.problem))
        plan = _with_pit_bound_checked(plan)
        if plan.after_design:
            _ = plan.after_design.row  # Damage is found here. A rule that it breaks only makes it unsound.
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        zipfile.BadZipFile,
        pl.exceptions.PolarsError,
    ) as error:
        raise InputError(f"The result in {folder} is damaged: {error}") from None
    if broken:
        raise InputError(f"The schedule in {folder} breaks a rule: {broken[0].message}.")
    return plan


def _with_pit_bound_checked(plan: Plan) -> Plan:
    if plan.pit_bound is None or plan.pit_row is None or plan.pit_row["loss"] >= 0 or any(map(is_fault, plan.notes)):
        return plan
    finding = f"the pit's saved bound of {plan.pit_bound:,.2f} lies under its value of {plan.pit_row['value']:,.2f}"
    return replace(plan, notes=(*plan.notes, fault_message(finding)))


def _project(record: dict[str, Any], arrays: dict[str, np.ndarray], frame: pl.DataFrame) -> Project:
    stored = record["grid"]
    grid = Grid(tuple(stored["shape"]), tuple(stored["block_size"]), tuple(stored["origin"]), stored["rotation"])
    cells = np.cumsum(arrays["cell_steps"])
    arcs = Arcs(arrays["arc_starts"], arrays["arc_heads"]) if "arc_starts" in arrays else None
    _require_sound(grid, cells, arcs, arrays)
    boundaries = tuple(
        Boundary(each["source"], each["kind"], tuple(map(np.array, each["rings"])))
        for each in record.get("boundaries", ())
    )
    model = BlockModel(
        grid,
        cells,
        tonnes=arrays["tonnes"],
        table=replace(Table.from_frame(_MODEL, frame), lines=range(1, len(cells) + 1)),
        weighed=record["weighed"],
        assumptions=tuple(record["assumptions"]),
        warnings=tuple(record.get("warnings", ())),
        rows=InputRows(arrays["row_centres"], arrays["row_blocks"]) if "row_blocks" in arrays else None,
        reconciliation=tuple(record.get("reconciliation", ())),
        ground=arrays["ground"].reshape(grid.array_shape[1:]) if "ground" in arrays else None,
        boundaries=boundaries,
        barred=arrays.get("barred"),
    )
    instance = None
    if "instance_values" in arrays:
        instance = Instance(*(arrays[f"instance_{name}"] for name in Instance._fields))
    settings = validate(record["settings"])
    surfaces = {
        name: PitSurface(elevations.reshape(grid.array_shape[1:]))
        for name, elevations in zip(settings.pushbacks.surfaces, arrays.get("pit_surfaces", ()), strict=True)
    }
    return Project(record["name"], settings, model, arcs, instance, pit_surfaces=surfaces)


def _require_sound(grid: Grid, cells: Ints, arcs: Arcs | None, arrays: dict[str, np.ndarray]) -> None:
    """Kernels index with these arrays, and check no bounds."""
    names = ("tonnes", "pit", "pushback", "period", "barred", "probability", "design_period", "design_destination")
    per_block = [*(arrays[name] for name in names if name in arrays), *arrays.get("shells", ())]
    cells_fit = cells.min() >= 0 and cells.max() < grid.cell_count
    arcs_fit = arcs is None or arcs.is_sound(len(cells))
    if not (cells_fit and arcs_fit) or any(array.shape != cells.shape for array in per_block):
        raise ValueError("its arrays do not fit its grid.")


def _plan(project: Project, record: dict[str, Any], arrays: dict[str, np.ndarray]) -> Plan:
    shells = pushbacks = schedule = sweep = design = design_schedule = None
    if entries := record.get("shells"):
        first, *rivals = (
            Shells(entry["method"], label, tuple(entry["parameters"]), entry["cutoff"])
            for entry, label in zip(entries, arrays["shells"], strict=True)
        )
        shells = replace(first, rivals=tuple(rivals))
    if entry := record.get("pushbacks"):
        source, notes = entry.get("source", "shells"), tuple(entry.get("notes", ()))
        pushbacks = Pushbacks(arrays["pushback"], tuple(entry["boundaries"]), entry["width_cost"], source, notes)
    if entry := record.get("schedule"):
        schedule = _schedule(project, entry, arrays)
        if pushbacks is not None and pushbacks.source == "optimised":
            schedule = replace(schedule, pushback=pushbacks.label)
    if "design" in record:
        design = read_designs(record["design"], arrays, project.model.grid, arrays["pushback"])
        _ = project.design_asked
        if entry := record.get("design_schedule"):
            design_schedule = _schedule(project, entry, arrays, "design_")
            if design_schedule.period.min() < 0 or design_schedule.period.max() > project.problem.periods:
                raise ValueError("its schedule after design does not fit its periods.")
    if entry := record.get("sweep"):
        sweep = Sweep(entry["base"], entry["rows"], arrays["probability"])
    return Plan(
        project,
        pit=arrays.get("pit"),
        shells=shells,
        pushbacks=pushbacks,
        schedule=schedule,
        seconds=record["seconds"],
        notes=tuple(record["notes"]),
        pit_bound=record["pit_bound"],
        sweep=sweep,
        pit_bound_converged=record.get("pit_bound_converged"),
        design=design,
        design_schedule=design_schedule,
    )


def _schedule(project: Project, entry: dict[str, Any], arrays: dict[str, np.ndarray], prefix: str = "") -> Schedule:
    search, reclaimed = entry.get("on_pushbacks", entry), arrays.get(f"{prefix}reclaimed")
    if reclaimed is not None and reclaimed.shape != (len(project.problem.stockpiles), project.problem.periods):
        raise ValueError("what it reclaims does not fit its stockpiles and periods.")
    return Schedule(
        entry["method"],
        arrays[f"{prefix}period"],
        arrays[f"{prefix}destination"],
        search["bound"],
        history=tuple(map(tuple, search["history"])),
        keeps=_rules_kept(entry),
        bound_covers=entry.get("bound_covers"),
        bound_terms=_bound_terms(entry.get("bound_terms")),
        notes=tuple(entry.get("notes", ())),
        fault=entry.get("fault", ""),
        reclaimed=reclaimed,
    )


def _bound_terms(entry: dict[str, Any] | None) -> BoundTerms | None:
    if entry is None:
        return None
    return BoundTerms(entry["converged"], tuple(entry["confined_by"]), tuple(entry["relaxes"]))
