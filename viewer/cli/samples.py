"""`highwall samples`."""

from pathlib import Path

import click

from viewer.cli import options


@click.command()
@click.argument("name", required=False)
@click.option("--out", type=Path, default=Path(), metavar="DIR", help="Where to write the sample.")
@options.explained
def samples(name: str | None, out: Path) -> None:
    """List the bundled samples, or write one's project file and block model for editing."""
    from engine.errors import InputError, suggest
    from engine.results.atomic import replacing
    from sample_models import SAMPLES, project_file

    if name is None:
        for sample, description in SAMPLES.items():
            click.echo(f"{sample:<17}{description}")
        return
    if name not in SAMPLES:
        raise InputError(f"There is no sample {name!r}. {suggest(name, SAMPLES)}")
    files = sorted(project_file(name).parent.iterdir())
    for file in files:
        if (out / file.name).exists():
            raise InputError(f"{out / file.name} exists already. Choose another folder with --out.")
    for file in files:
        with replacing(out / file.name) as draft:
            draft.write_bytes(file.read_bytes())
        click.echo(f"Wrote {out / file.name}")
