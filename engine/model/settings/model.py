"""`[model]` and `[slopes]`: how the blocks are read, and how steep their walls may stand."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.model.settings.fields import DEGREES, LENGTH, MASS, MONEY, REQUIRED, Box, Section, setting
from engine.model.settings.layers import Layers
from engine.model.settings.values import THREE, Amount, Angles, Column, Count, Density, File, Positive, Values, Whole
from engine.model.units import LengthUnit, MassUnit

_AirCodes = Annotated[str | float | list[str | float], Values("a word or a number, or a list of them", "text")]


class ModelSettings(Section):
    file: File = setting("File", "The block model, or a MineLib problem.", default=REQUIRED)
    sheet: str | None = setting("Sheet", "Which sheet of a workbook to read.", Box("Grid", 10, hint="the largest"))
    element: str | None = setting(
        "Element", "Which volume of an OMF file to read.", Box("Grid", 20, hint="the largest")
    )
    layout: str | None = setting(
        "Layout",
        "How a table with no header is laid out, if it is taken for the wrong one.",
        choices={"rows": "A block a row", "section": "A section"},
    )
    columns: list[Column] | None = setting("Columns", "Column names, for a file with no header.")
    x: Column | None = setting(
        "Easting",
        "The column of the centres' eastings. It is needed if its name is not a [usual one](formats.md#column-names).",
        Box("Grid", 30),
    )
    y: Column | None = setting("Northing", "The column of the centres' northings.", Box("Grid", 40))
    z: Column | None = setting("Elevation", "The column of the centres' elevations.", Box("Grid", 50))
    sizes: Annotated[list[Column], THREE] | None = setting(
        "Size columns",
        "The columns of each block's size, if their names are not [usual ones](formats.md#column-names).",
        Box("Grid", 70, hint="dx, dy, dz"),
    )
    z_down: bool = setting(
        "Downward z",
        "Whether z, or the order of benches, runs downward.",
        Box("Grid", 110, label="Z runs"),
        default=False,
        choices={False: "Upward", True: "Downward"},
    )
    corners: bool = setting(
        "Corner coordinates",
        "Whether the coordinates are the blocks' lowest corners, and not their centres.",
        Box("Grid", 100, label="Coordinates are"),
        default=False,
        choices={False: "Centres", True: "Lowest corners"},
    )
    indices: bool = setting(
        "Grid indices",
        "Whether the columns of the centres count blocks, and not lengths. `block_size` then gives their size.",
        Box("Grid", 105, label="Coordinates count"),
        default=False,
        choices={False: "Lengths", True: "Blocks"},
    )
    strays: str = setting(
        "Stray rows",
        "Whether to refuse or drop rows that are off the grid.",
        Box("Grid", 120),
        default="refuse",
        choices={"refuse": "Name them", "drop": "Leave them out"},
    )
    block_size: Annotated[list[Positive], THREE] | None = setting(
        "Block size",
        "The block size; a larger one reblocks the model. It is needed where it cannot be inferred.",
        Box("Grid", 60, hint="x y z"),
        unit=LENGTH,
    )
    shape: Annotated[list[Count], THREE] | None = setting(
        "Cells", "The cells along each axis, where they cannot be inferred.", Box("Grid", 90, hint="nx ny nz")
    )
    origin: Annotated[list[float], THREE] | None = setting(
        "Origin", "The grid's lowest corner, where it cannot be inferred.", unit=LENGTH
    )
    rotation: float = setting(
        "Rotation, clockwise",
        "The grid's turn clockwise about its origin, seen from above. It is inferred if not given.",
        Box("Grid", 80, hint="0"),
        default=0.0,
        unit=DEGREES,
    )
    reblock: Annotated[list[Positive], THREE] | None = setting(
        "Reblock to", "A size to [reblock](formats.md#reblocking) to.", Box("Grid", 130, hint="x y z"), unit=LENGTH
    )
    tonnes: Column | None = setting(
        "Tonnes",
        "A column of block masses, in place of `density`.",
        Box("Model", 10, label="Tonnes column"),
        Box("Rock", 10),
        unit=MASS,
    )
    density: Density | None = setting(
        "Density",
        "A density or its column, in place of `tonnes`.",
        Box("Model", 20),
        Box("Rock", 20, hint="2.7", label="Density or its column"),
        unit=f"{MASS}/{LENGTH}³",
        example=2.7,
    )
    tonnage_factor: Density | None = setting(
        "Tonnage factor",
        "The volume of a tonne or its column, in place of `density`: usually cubic feet a short ton.",
        Box("Rock", 25, hint="or its column"),
        unit=f"{LENGTH}³/{MASS}",
    )
    ore_tonnes: Column | None = setting(
        "Ore tonnes",
        "A column of the ore in each block, to which the grades then apply. It is for blocks that are only partly ore.",
        Box("Rock", 30),
        unit=MASS,
    )
    resource_class: Column | None = setting(
        "Resource class",
        "A column of resource classes, by which tables split tonnes and metal.",
        Box("Economics", 80, hint="None", spare=True),
    )
    fill: Column | None = setting(
        "Fill",
        "A column of how much of each block is rock: a share, a percentage or a volume.",
        Box("Rock", 35, hint="Whole blocks"),
    )
    missing: float | list[float] | None = setting(
        "Missing-value codes",
        "Codes that stand for a blank in any column but the coordinates.",
        Box("Rock", 80, hint="none"),
    )
    air: dict[str, _AirCodes] = setting(
        "Air rows",
        'The rows that are air, by a column and its values, as `{ rock = "AIR" }`.',
        Box("Rock", 120, hint="No column", label="Air is named in"),
        default={},
    )
    absent: str = setting(
        "Empty cells",
        "A cell with no row is air, unless this makes it waste, for a model of the ore alone.",
        Box("Rock", 90, label="Empty cells are"),
        default="air",
        choices={"air": "Air", "waste": "Waste"},
        example="waste",
    )
    padding: Whole = setting(
        "Padding, in cells",
        "Cells of waste to add at each side, for a pit that reaches one (Djilani, 1997).",
        Box("Rock", 110, hint="0"),
        default=0,
    )
    waste_density: Amount | None = setting(
        "Waste density",
        "The density of added waste, which otherwise has the model's median; and of blocks with no density or tonnes.",
        Box("Rock", 100, hint="also for blanks"),
        unit=f"{MASS}/{LENGTH}³",
    )
    waste_value: float | None = setting(
        "Waste value",
        "With ready-made values, that of a whole block of added waste. By default it is the median loss.",
        unit=MONEY,
    )
    topography: File | None = setting(
        "Terrain",
        "The [terrain](terrain.md), above which all is air.",
        Box("Rock", 130),
        example="terrain.dxf",
    )
    topography_layers: Layers = setting(
        "Terrain layers",
        "The [layers](terrain.md#layers) of the terrain's file to read. By default, all that are visible.",
        Box("Rock", 131, hint="all that are visible"),
        default=[],
    )
    topography_scale: Positive = setting(
        "Terrain scale",
        "A factor on the terrain's heights, such as 0.3048 for feet to metres.",
        Box("Rock", 132, hint="1", label="Factor on its heights"),
        default=1.0,
    )
    topography_shift: float = setting(
        "Terrain shift",
        "What to add to the terrain's heights, after the factor, to bring them to the model's datum.",
        Box("Rock", 133, hint="0", label="Add to its heights"),
        default=0.0,
        unit=LENGTH,
    )
    zero_heights: str = setting(
        "Heights of 0",
        "Whether [a height of exactly 0](terrain.md#false-heights) in a terrain or a pit surface is real.",
        Box("Rock", 134),
        default="judge",
        choices={"judge": "Judge each", "real": "Real", "missing": "Missing"},
    )
    lease: File | None = setting(
        "Lease",
        "The [lease](terrain.md) that the pit must keep within.",
        Box("Rock", 140),
        example="lease.geojson",
    )
    lease_layers: Layers = setting(
        "Lease layers",
        "The [layers](terrain.md#layers) of the lease's file to read. By default, all that are visible.",
        Box("Rock", 141, hint="all that are visible"),
        default=[],
    )
    exclusions: list[File] = setting(
        "Exclusion zones",
        "The [exclusion zones](terrain.md) that the pit must keep out of.",
        Box("Rock", 150),
        default=[],
        example=["river.shp"],
    )
    exclusion_layers: Layers = setting(
        "Exclusion layers",
        "The [layers](terrain.md#layers) of the exclusion zones' files to read. By default, all that are visible.",
        Box("Rock", 151, hint="all that are visible"),
        default=[],
    )
    length_unit: LengthUnit = setting(
        "Length unit",
        "The unit of every length.",
        Box("Grid", 140, label="Lengths in"),
        default="m",
        choices={"m": "Metres", "ft": "Feet"},
    )
    mass_unit: MassUnit = setting(
        "Mass unit",
        'The unit of every mass. A "tonne" in the settings and results is this unit.',
        Box("Rock", 40, label="Masses in"),
        default="t",
        choices={"t": "Tonnes", "st": "Short tons"},
    )
    crs: str | None = setting(
        "Coordinate system",
        "The model's coordinate system, such as `EPSG:32719`.",
        Box("Grid", 150, hint="EPSG:32719"),
        example="EPSG:32719",
    )

    @model_validator(mode="after")
    def _one_mass(self) -> Self:
        self._at_most_one("tonnes", "density", "tonnage_factor")
        return self


class SlopeSettings(Section):
    angle: Angles | None = setting(
        "Wall angle", "The overall wall angle.", Box("Slopes", 10, hint="45, or 0:40 180:50 by azimuth"), unit=DEGREES
    )
    zone: Column | None = setting("Zone column", "A column of rock types or zone codes.")
    zones: dict[str, Angles] = setting(
        "Zones",
        "The wall angle of each zone. `angle` covers those that are not listed.",
        Box("Slopes", 20, label="{entry}"),
        default={},
        unit=DEGREES,
    )
    column: Column | None = setting(
        "Angle column",
        "A column of wall angles. More than 40 distinct ones are rounded down to whole degrees.",
        unit=DEGREES,
    )
    benches: Annotated[int, Field(ge=1, le=100)] | None = setting(
        "Benches",
        "How many benches the [slope pattern](methods.md#slopes) spans. By default, enough to come within 1°.",
        Box("Slopes", 30, hint="auto"),
    )
    pattern: Literal["1:5", "1:9"] | None = setting(
        "Pattern", "A fixed pattern, in which a block lies under five or nine blocks of the bench above."
    )
    precedence: File | None = setting(
        "Precedence file", "A MineLib `.prec` file. Its ids are the model's `id` column, or else row numbers from 0."
    )

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        self._at_most_one("angle", "pattern", "precedence", "column")
        self._at_most_one("zone", "pattern", "precedence", "column")
        if bool(self.zone) != bool(self.zones):
            raise ValueError("zone names a column and [slopes.zones] gives its angles, so each needs the other")
        return self
