"""`highwall view`."""

from pathlib import Path

import click

from viewer.cli import options

server_options = options.combine(
    click.option("--port", type=click.IntRange(0, 65535), help="The port on 127.0.0.1; a free one by default."),
    click.option("--no-browser", is_flag=True, help="Print the address, and open nothing."),
)


@click.command()
@click.argument("source", metavar="[INPUT]", required=False)
@server_options
@options.schedule_options
@options.model_options
@options.explained
def view(source: str | None, port: int | None, no_browser: bool) -> None:
    """Open a project, a block model or a result folder in the browser."""
    import engine
    import sample_models

    if source and Path(source).is_dir() and not options.changes():
        plan, run = engine.open_result(source), False
    else:
        plan, run = engine.Plan(options.open_project(source or sample_models.DEFAULT)), True
        plan.project.check()

    from viewer.server.start import serve

    serve(plan, run=run, port=port or 0, open_browser=not no_browser)
