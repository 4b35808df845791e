"""The table of export formats. The command's help reads it, so it imports nothing heavy.

To add a format, write a function `(request: Request, path: Path) -> None` in a file of its own, and give it a line
in `FORMATS`. One that needs VTK or Matplotlib has its line in `viewer.exports.formats`.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from engine.errors import InputError
from engine.extras import missing_extra
from engine.results.atomic import replacing

if TYPE_CHECKING:
    from engine.exports.request import Request


@dataclass(frozen=True)
class Kind:
    """A kind of content, which several formats may hold.

    Attributes:
        name: The download's name before its extension, as in `blocks.csv`.
        title: Its row in the Export menu.
        options: The options of `export` that its formats use.
    """

    name: str
    title: str
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Format:
    """A file format that a plan can be written in.

    Attributes:
        title: The format's usual name.
        holds: What is in the file, in a few words.
        writer: The function that writes it, as `module:function`. It is imported when it is used.
        extra: The extra of the package that installs the writer's libraries, if it needs one.
        aliases: Other extensions that it answers to. The Export menu does not offer them.
        more_options: The options of `export` that it uses beyond those of its kind.
        rank: The Export menu lists the formats of a kind by rank, and then in the table's order.
        side_files: The extensions of the files that it writes beside its own. The page sends them all in one archive.
    """

    title: str
    kind: Kind
    holds: str
    writer: str
    extra: str | None = None
    aliases: tuple[str, ...] = ()
    more_options: tuple[str, ...] = ()
    rank: int = 0
    side_files: tuple[str, ...] = ()

    @property
    def options(self) -> tuple[str, ...]:
        return self.kind.options + self.more_options

    def write(self, request: "Request") -> None:
        """The writer fills a temporary file, which takes the place of the request's file only once it is whole."""
        try:
            writer = pkgutil.resolve_name(self.writer)
            with replacing(request.file) as temporary:
                writer(request, temporary)
        except ImportError:
            if self.extra is None:
                raise
            raise missing_extra(self.extra, self.title) from None


PIT_OPTIONS = ("shell", "pushback", "period", "each")
TableName = Literal[
    "shells",
    "pushbacks",
    "benches",
    "periods",
    "cash-flow",
    "feed",
    "stockpiles",
    "inventory",
    "design",
    "design-benches",
    "design-walls",
    "design-periods",
]
TABLE_NAMES: tuple[TableName, ...] = get_args(TableName)
"""The tables that CSV and Parquet can hold in place of the blocks."""

BLOCKS = Kind("blocks", "Blocks")
PIT = Kind("pit", "Pit on show", (*PIT_OPTIONS, "design"))
SOLUTION = Kind("solution", "MineLib solution", PIT_OPTIONS)
TABLES = Kind("tables", "Tables")

FORMATS = {
    ".csv": Format("CSV", BLOCKS, "the blocks, or a table", "engine.exports.blocks:write_csv", more_options=("table",)),
    ".parquet": Format(
        "Parquet", BLOCKS, "the blocks, or a table", "engine.exports.blocks:write_parquet", more_options=("table",)
    ),
    ".omf": Format(
        "OMF", BLOCKS, "the blocks and a pit surface", "engine.exports.omf:write_omf", more_options=PIT.options, rank=1
    ),
    ".dxf": Format("DXF", PIT, "a pit surface and bench lines", "engine.exports.cad:write_dxf"),
    ".str": Format("Surpac strings", PIT, "bench lines", "engine.exports.surpac:write_strings"),
    ".dtm": Format(
        "Surpac DTM", PIT, "a pit surface, with its .str", "engine.exports.surpac:write_dtm", side_files=(".str",)
    ),
    ".obj": Format("OBJ", PIT, "a pit surface and bench lines", "engine.exports.obj:write_obj"),
    ".tif": Format("GeoTIFF", PIT, "a pit surface", "engine.exports.gis:write_geotiff", "gis", aliases=(".tiff",)),
    ".geojson": Format("GeoJSON", PIT, "bench lines", "engine.exports.gis:write_geojson"),
    ".gpkg": Format("GeoPackage", PIT, "bench lines", "engine.exports.gis:write_geopackage", "gis"),
    ".sol": Format("MineLib", SOLUTION, "a schedule or a pit", "engine.exports.minelib:write_solution"),
    ".xlsx": Format("Excel", TABLES, "the tables and settings", "engine.exports.workbook:write_workbook"),
}


def require_design_format(file_format: Format, formats: Mapping[str, Format]) -> None:
    """Raise an error, with those among `formats` that would do, if the format cannot hold a designed pit."""
    if "design" not in file_format.options:
        able = [extension for extension, other in formats.items() if "design" in other.options]
        raise InputError(
            f"{file_format.title} holds {file_format.holds}, and cannot hold a designed pit. End the name with one of "
            f"{', '.join(able)}. The design's figures are in the workbook, and in the tables design and design-benches."
        )


def format_of(file: Path, formats: Mapping[str, Format]) -> Format:
    """The one among `formats` that the file's extension names, in either case.

    >>> format_of(Path("pit.TIFF"), FORMATS).title
    'GeoTIFF'
    """
    by_extension = {}
    for extension, file_format in formats.items():
        for spelling in (extension, *file_format.aliases):
            by_extension[spelling] = file_format
    if file.suffix.lower() not in by_extension:
        raise InputError(f"Cannot export {file.name}: its name must end with one of {', '.join(by_extension)}.")
    return by_extension[file.suffix.lower()]
