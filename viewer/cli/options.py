"""Options that several commands share, and the exit statuses."""

import functools
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from engine import Plan, Project
    from engine.model.settings import Key

Command = Callable[..., Any]
FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


class LazyChoice(click.Choice):
    """A choice among names that are looked up each time they are needed, so that `highwall --help` imports none."""

    def __init__(self, names: Callable[[], Iterable[str]]) -> None:
        self._names = names
        self.case_sensitive = True

    @property
    def choices(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(self._names())


class SettingOption(click.Option):
    """An option that overrides one dotted key of the project file, and has that key's description as its help."""

    def __init__(self, *arguments: Any, key: str, **attributes: Any) -> None:
        super().__init__(*arguments, **attributes)
        self.key = key

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        record = super().get_help_record(ctx)
        if record is None or self.help:
            return record
        return record[0], self._described()

    def _described(self) -> str:
        from engine.model.settings.values import toml_text

        key = _declared(self.key)
        notes = [key.unit_in_words] if key.unit and key.values.kind != "column" else []
        if key.default not in (None, [], {}):
            default = key.default if isinstance(key.default, str) else toml_text(key.default)
            notes.append(f"default: {default}")
        if self.multiple:
            notes.append("repeatable")
        return f"{key.plain_description}  [{'; '.join(notes)}]" if notes else key.plain_description


def _declared(key: str) -> "Key":
    from engine.model.settings import KEYS

    return KEYS[key]


def setting(flag: str, key: str, **attributes: Any) -> Callable[[Command], Command]:
    """An option that overrides one dotted key of the project file. `open_project` applies them all."""

    def remember(context: click.Context, _: click.Parameter, value: Any) -> None:
        if value is not None and value is not False and value != ():
            chosen = attributes.get("flag_value", list(value) if isinstance(value, tuple) else value)
            _put(context.meta.setdefault("changes", {}), key, chosen)

    return click.option(
        flag, cls=SettingOption, key=key, expose_value=False, callback=remember, default=None, **attributes
    )


def choice(flag: str, key: str) -> Callable[[Command], Command]:
    """The same for a key that takes one of a few words."""
    return setting(flag, key, type=LazyChoice(lambda: _declared(key).choices))


def _put(document: dict[str, Any], key: str, value: Any) -> None:
    *tables, last = key.split(".")
    for table in tables:
        document = document.setdefault(table, {})
        if not isinstance(document, dict):
            raise click.BadParameter(f"{table!r} is set twice.")
    document[last] = value


def toml_value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _full_path(text: str) -> str:
    """A path in a setting is relative to the project, but one in an option is relative to the current folder."""
    return str(Path(text).absolute())


def _remember_assignments(context: click.Context, _: click.Parameter, assignments: tuple[str, ...]) -> None:
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise click.BadParameter(f"{assignment!r} is not of the form KEY=VALUE.")
        _put(context.meta.setdefault("changes", {}), key.strip(), toml_value(text))


def combine(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """One decorator that does what these do when they are stacked in this order."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


model_options = combine(
    setting("--value", "economics.value", metavar="COLUMN"),
    setting("--slope", "slopes.angle", type=float, metavar="DEGREES"),
    setting("--benches", "slopes.benches", type=int),
    setting("--tonnes", "model.tonnes", metavar="COLUMN"),
    setting("--density", "model.density", type=toml_value, metavar="D"),
    setting("--block-size", "model.block_size", type=float, nargs=3, metavar="X Y Z"),
    setting("--shape", "model.shape", type=int, nargs=3, metavar="NX NY NZ"),
    setting("--reblock", "model.reblock", type=float, nargs=3, metavar="X Y Z"),
    setting("--topography", "model.topography", type=_full_path, metavar="FILE"),
    setting("--topography-layer", "model.topography_layers", multiple=True, metavar="NAME"),
    setting("--lease", "model.lease", type=_full_path, metavar="FILE"),
    setting("--lease-layer", "model.lease_layers", multiple=True, metavar="NAME"),
    setting("--exclusion", "model.exclusions", type=_full_path, multiple=True, metavar="FILE"),
    setting("--exclusion-layer", "model.exclusion_layers", multiple=True, metavar="NAME"),
    setting("--columns", "model.columns", type=lambda text: text.split(","), metavar="A,B,..."),
    click.option(
        "--set", multiple=True, expose_value=False, callback=_remember_assignments, metavar="KEY=VALUE",
        help="Override any key of the project file, such as products.cu.price=4.2.",
    ),
)  # fmt: skip

given_pushback_options = combine(
    setting("--pushback-column", "pushbacks.column", metavar="COLUMN"),
    setting("--pushback-surface", "pushbacks.surfaces", type=_full_path, multiple=True, metavar="FILE"),
    setting("--pushback-layer", "pushbacks.surface_layers", multiple=True, metavar="NAME"),
)

schedule_options = combine(
    setting("--periods", "schedule.periods", type=int),
    setting("--discount-rate", "schedule.discount_rate", type=float, metavar="R"),
    setting("--mining-capacity", "schedule.mining_capacity", type=float, metavar="T"),
)

source_argument = click.argument("source", metavar="INPUT")
json_option = click.option("--json", "as_json", is_flag=True, help="Print the summary alone, as JSON.")
out_option = click.option("--out", type=Path, metavar="DIR", help="Write the result folder.")


def changes() -> dict[str, Any]:
    return dict(click.get_current_context().meta.get("changes", {}))


def open_project(source: str) -> "Project":
    """The project that INPUT and the options describe. A result stands for the project inside it."""
    import engine
    from engine.results.archive import holds_result

    if holds_result(Path(source)):
        plan = engine.open_result(source)
        warn_of_faults(plan, source)
        return plan.project.with_settings(**changes())
    return engine.load(source, **changes())


def open_result(folder: Path) -> "Plan":
    import engine

    plan = engine.open_result(folder)
    for warning in plan.project.input_warnings:
        click.echo(f"Warning: {warning}", err=True)
    warn_of_faults(plan, folder)
    return plan


def warn_of_faults(saved: "Plan", source: str | Path) -> None:
    """Such as a bound under the NPV, which opening the result has withdrawn."""
    from engine.scheduling.faults import is_fault

    for warning in [*saved.notes, saved.schedule.fault if saved.schedule else ""]:
        if is_fault(warning):
            click.echo(f"Warning: {source}: {warning}", err=True)


@functools.cache
def _announce_compiling() -> None:
    from engine.kernels import on_compiling

    message = "Compiling parts of the solver for this machine. That takes a moment, and is done once for each."
    on_compiling(functools.cache(lambda: click.echo(message, err=True)))


def explained(command: Command) -> Command:
    """Turn the engine's errors into a short message and an exit status."""

    @functools.wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            from engine import InputError, NoPlanError

            _announce_compiling()
            try:
                command(*args, **kwargs)
            except (InputError, NoPlanError) as error:
                click.echo(f"Error: {error}", err=True)
                raise SystemExit(BAD_INPUT if isinstance(error, InputError) else FAILED) from None
        except KeyboardInterrupt:
            click.echo("Cancelled.", err=True)
            raise SystemExit(INTERRUPTED) from None

    return run
