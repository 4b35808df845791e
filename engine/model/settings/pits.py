"""`[pit]`, `[shells]` and `[pushbacks]`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.model.settings.fields import GRADE, LENGTH, MASS, Box, Section, setting
from engine.model.settings.layers import Layers
from engine.model.settings.schedule import kept_by
from engine.model.settings.values import Amount, Column, Count, Cutoffs, File, Positive

_PriceFactor = Annotated[float, Field(gt=0, le=1)]


class PitSettings(Section):
    method: str = setting(
        "Pit method",
        "How to find the pit: exactly, or by a [classic method](methods.md#classic-pit-methods).",
        Box("Pit", 10),
        default="exact",
        choices={
            "exact": "Exact",
            "floating-cone": "Floating cone",
            "korobov": "Korobov",
            "korobov-corrected": "Corrected Korobov",
            "sections": "By sections",
        },
    )
    max_tonnes: Positive | None = setting(
        "Largest mass", "The greatest mass of the pit.", Box("Pit", 20, hint="no limit", wide=True), unit=MASS
    )

    @model_validator(mode="after")
    def _limit_is_exact(self) -> Self:
        if self.max_tonnes and self.method != "exact":
            raise ValueError(f"method {self.method} cannot take max_tonnes")
        return self


class ShellSettings(Section):
    method: str = setting(
        "Family",
        "The [family](methods.md#shells) of shells.",
        Box("Shells", 10),
        default="price",
        choices={"price": "Price factor", "grade": "Grade", "strip-ratio": "Strip ratio", "equal-grade": "Equal grade"},
    )
    cutoff: Cutoffs | None = setting(
        "Cut-off grades", "The cut-off for grade shells, 0 by default.", Box("Shells", 40, hint="0"), unit=GRADE
    )
    min_tonnes: Positive | None = setting("Least added", "The least that a shell adds.", Box("Shells", 30), unit=MASS)
    count: Count | Literal["all"] = setting("Shells", "How many shells.", Box("Shells", 20), default=20)
    factors: Annotated[list[_PriceFactor], Field(min_length=1, max_length=65_000)] | None = setting(
        "Price factors", "The price factors of the shells, in place of a count."
    )

    @model_validator(mode="after")
    def _keys_suit_method(self) -> Self:
        if self.factors and self.method != "price":
            raise ValueError("factors are for method price")
        if self.cutoff is not None and self.method != "grade":
            raise ValueError("cutoff is for method grade")
        return self


class PushbackSettings(Section):
    count: Count = setting("Pushbacks", "The most pushbacks that may be used.", Box("Pushbacks", 10), default=4)
    choose: str = setting(
        "Chosen for",
        "Whether boundaries are chosen for equal tonnages or for NPV.",
        Box("Pushbacks", 50),
        default="tonnage",
        choices={"tonnage": "Equal tonnage", "npv": "NPV"},
    )
    min_width: Amount = setting(
        "Mining width",
        "The least room between one pushback's wall and the next. " + kept_by("mining width", "pushback width"),
        Box("Pushbacks", 30),
        default=0.0,
        unit=LENGTH,
    )
    min_bottom: Amount = setting(
        "Floor width", "The least width of a pit floor.", Box("Pushbacks", 40), default=0.0, unit=LENGTH
    )
    final_shell: Count | None = setting(
        "Final shell",
        "The shell that is the final pit. No schedule then leaves it, and the bound holds within it.",
        Box("Pushbacks", 20, hint="last"),
    )
    boundaries: list[Count] | None = setting(
        "Ending at shells",
        "The shells at which pushbacks end, in place of a count.",
        Box("Pushbacks", 60, hint="automatic"),
    )
    column: Column | None = setting(
        "Pushback column",
        "The column that numbers [your own pushbacks](pushbacks.md#your-own-pushbacks), with 0 or a blank for none.",
        Box("Pushbacks", 70, hint="None", group="Your own pushbacks"),
    )
    surfaces: list[File] = setting(
        "Pit surfaces",
        "One pit surface for each of [your own pushbacks](pushbacks.md#your-own-pushbacks), in order, in any "
        "terrain format.",
        Box("Pushbacks", 80, hint="none", group="Your own pushbacks"),
        default=[],
    )
    surface_layers: Layers = setting(
        "Surface layers",
        "The [layers](terrain.md#layers) of the pit surfaces' files to read. By default, all that are visible.",
        Box("Pushbacks", 90, hint="all that are visible", group="Your own pushbacks"),
        default=[],
    )

    @property
    def are_given(self) -> bool:
        """Whether the planner brings the pushbacks, so that they are not cut from shells."""
        return self.column is not None or bool(self.surfaces)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.column is not None and self.surfaces:
            raise ValueError("give only one of column and surfaces")
        for key in ("final_shell", "boundaries"):
            if self.are_given and getattr(self, key) is not None:
                source = "surfaces" if self.surfaces else "column"
                raise ValueError(f"{key} is for pushbacks that are cut from shells, so it cannot go with {source}")
        return self
