"""`highwall view`."""

from pathlib import Path

import click

from viewer.cli import options

server_options = options.combine(
    click.option("--port", type=click.IntRange(0, 65535), help="The port; a free one by default."),
    click.option("--host", default="127.0.0.1", metavar="ADDRESS", help="Listen here, and not on loopback alone."),
    click.option("--no-browser", is_flag=True, help="Print the address, and open nothing."),
)


@click.command()
@click.argument("source", metavar="[INPUT]", required=False)
@server_options
@click.option("--compare", type=Path, metavar="RESULT", help="Show this result folder beside it, as plan A.")
@options.given_pushback_options
@options.schedule_options
@options.model_options
@options.explained
def view(source: str | None, host: str, port: int | None, no_browser: bool, compare: Path | None) -> None:
    """Open a project, a block model or a result (a folder or its zip) in the browser."""
    import engine
    import sample_models
    from engine.results.archive import holds_result

    if source and (Path(source).is_dir() or holds_result(Path(source))) and not options.changes():
        plan = options.open_result(Path(source))
    else:
        plan = engine.Plan(options.open_project(source or sample_models.DEFAULT))
        plan.project.check()
    pinned = options.open_result(compare) if compare else None
    home = Path(source) if source and Path(source).suffix.lower() == ".toml" else None

    from viewer.server.start import serve

    serve(plan, pinned=pinned, home=home, host=host or "127.0.0.1", port=port or 0, open_browser=not no_browser)
