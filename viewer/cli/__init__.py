"""The `highwall` command. Each command imports what it needs when it runs, so `highwall pit` never loads VTK."""

import atexit
import codecs
import gc
import io
import sys

import click

from viewer.cli import export, info, init, samples, stages, sweep, verify, view


@click.group(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="highwall")
@view.server_options
@click.pass_context
def highwall(context: click.Context, host: str, port: int | None, no_browser: bool) -> None:
    """An open-pit mine planner. With no command, it opens a sample deposit in the browser and plans it.

    INPUT is a project file, a block model, a MineLib .upit, .cpit or .pcpsp, or a sample's name.
    """
    if context.invoked_subcommand is None:
        context.invoke(view.view, host=host, port=port, no_browser=no_browser)


for _command in (
    view.view,
    info.info,
    init.init,
    *stages.COMMANDS,
    sweep.sweep,
    verify.verify,
    export.export,
    samples.samples,
):
    highwall.add_command(_command)


def _substitute(error: UnicodeError) -> tuple[str, int]:
    """For what a console in a legacy code page lacks, such as × and °. A loss must keep its minus sign."""
    assert isinstance(error, UnicodeEncodeError)
    return "-" if error.object[error.start] == "−" else "?", error.start + 1


def substituting() -> str:
    """The name of the error handler that does so."""
    codecs.register_error("highwall", _substitute)
    return "highwall"


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=substituting())
    # Searching the many objects of NumPy, Numba and Polars for garbage would take a third of a short run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    highwall(prog_name="highwall")
