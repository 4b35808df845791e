"""The viewer's lines of the table in `engine.exports.formats`: the formats that need VTK or Matplotlib."""

from engine.exports import formats as engine_formats
from engine.exports.formats import BLOCKS, Format, Kind

PICTURE_OPTIONS = (
    *("view", "shell", "pushback", "period", "colour"),
    *("northing", "easting", "bench", "line"),
    *("azimuth", "elevation", "exaggeration", "design"),
)
SHEET_OPTIONS = ("paper", "scale")
"""Those of a design's plan to scale."""

REPORT = Kind("report", "Report", (*PICTURE_OPTIONS, *SHEET_OPTIONS, "each"))
PICTURE = Kind("scene", "3D view", (*PICTURE_OPTIONS, *SHEET_OPTIONS))
ANIMATION = Kind("scene", "Animation in 3D", PICTURE_OPTIONS)
DRAWN_KINDS = (REPORT, PICTURE, ANIMATION)
"""Their writers are given a `PictureRequest`."""

FORMATS = {
    ".vtu": Format("VTK", BLOCKS, "the blocks", "viewer.exports.vtk:write_vtk", aliases=(".vtk",)),
    ".html": Format("HTML", REPORT, "a report with tables and views", "viewer.exports.report:write_report"),
    ".png": Format("PNG", PICTURE, "a view", "viewer.exports.pictures:write_picture"),
    ".svg": Format("SVG", PICTURE, "a view", "viewer.exports.pictures:write_picture"),
    ".pdf": Format(
        "PDF", PICTURE, "a view, or all of them", "viewer.exports.pictures:write_pdf", more_options=("each",)
    ),
    ".gif": Format("GIF", ANIMATION, "an animation", "viewer.exports.animations:write_gif"),
    ".mp4": Format("Video", ANIMATION, "an animation", "viewer.exports.animations:write_video", "video"),
}


def all_formats() -> dict[str, Format]:
    """The whole table, by extension."""
    return engine_formats.FORMATS | FORMATS


def extensions_of(kind: Kind) -> list[str]:
    """The extensions of a kind's formats, in the order of the Export menu."""
    formats = all_formats()
    extensions = [extension for extension, file_format in formats.items() if file_format.kind == kind]
    return sorted(extensions, key=lambda extension: formats[extension].rank)


def design_extensions() -> list[str]:
    """Those of the CAD and GIS formats that hold a design, in the order of the Export menu."""
    formats = engine_formats.FORMATS
    extensions = [extension for extension, file_format in formats.items() if "design" in file_format.options]
    return sorted(extensions, key=lambda extension: formats[extension].rank)
