"""A view as a picture, and every view as a PDF."""

from itertools import chain
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages

from engine import InputError
from viewer.exports.request import PictureRequest
from viewer.figures import pictures


def write_picture(request: PictureRequest, path: Path) -> None:
    """Matplotlib takes the format from the extension."""
    picture = request.picture
    if picture.name == "all":
        raise InputError("Only a PDF can hold all the views. Choose one view, or end the name with .pdf.")
    with pictures.print_style():
        figure = pictures.required_figure(picture.name, picture.scene, picture.view, picture.camera)
        figure.savefig(path, dpi=170)


def write_pdf(request: PictureRequest, path: Path) -> None:
    """The view "all" gives a page for each view that the plan has."""
    picture = request.picture
    if picture.name != "all":
        write_picture(request, path)
        return
    with pictures.print_style(), PdfPages(path) as pages:
        shown = picture.scene, picture.view, picture.camera
        for figure in chain(pictures.all_figures(*shown), pictures.table_figures(*shown)):
            pages.savefig(figure, dpi=200)
