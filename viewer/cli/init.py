"""`highwall init`."""

import os
from pathlib import Path

import click

from viewer.cli import options


@click.command()
@click.argument("model", type=Path)
@click.option("--out", type=Path, metavar="FILE", help="Where to write it; beside the model by default.")
@options.model_options
@options.explained
def init(model: Path, out: Path | None) -> None:
    """Write a commented project file for a block model."""
    from engine import InputError
    from engine.loading import is_bare_model
    from engine.project_template import project_template
    from engine.results.archive import holds_result
    from engine.results.atomic import replacing
    from viewer.cli import printing

    if not model.is_file() or not is_bare_model(model) or holds_result(model):
        raise InputError(f"{model} is not a block model's file. For a sample's project file, use `highwall samples`.")
    try:
        project = options.open_project(str(model))
    except InputError as error:
        if "[model]" not in str(error):
            raise
        raise InputError(f"{error} There is no project file yet, so give such keys as --set model.KEY=VALUE.") from None
    name = f"{project.name if project.settings.name is None else model.stem}.toml"
    target = out or model.with_name(name)
    if out and out.is_dir():
        target = out / name
    if target.exists():
        raise InputError(f"{target} exists already. Move it, or choose another file with --out.")

    def from_target(file: str) -> str:
        try:
            return Path(os.path.relpath(model.parent.resolve() / file, target.parent.resolve())).as_posix()
        except ValueError:  # It is on another drive.
            return (model.parent.resolve() / file).as_posix()

    with replacing(target) as draft:
        draft.write_text(project_template(project, from_target), encoding="utf-8")
    printing.print_warnings(project.warnings)
    for sentence in project.model.assumptions:
        click.echo(sentence, err=True)
    click.echo(f"Wrote {target}")
