"""A plan made ready for looking at: which blocks stand at each step of a view, and what they add up to."""

from dataclasses import dataclass

import numpy as np

from engine import Plan
from engine.arrays import Floats, Ints, Mask
from engine.pits.limited import limiting_keys
from engine.prices import FACTORS, PricePits
from engine.results.design_result import DesignResult
from engine.results.labellings import Labelling, labellings
from engine.results.sweep import CONTOURS, Sweep
from viewer.geometry.faces import FOREVER
from viewer.geometry.rays import traverse
from viewer.memo import Memo
from viewer.scene import palette
from viewer.scene.attributes import AFTER_DESIGN, attributes_of, periods_after_design
from viewer.scene.designed_ground import Cutaway, DesignedGround
from viewer.scene.model_space import ModelSpace
from viewer.scene.section import Section
from viewer.scene.view import View
from viewer.wording import design_name, price_text

DESIGN = "design"
"""The family whose steps are the plan's designs."""

DESIGN_FAMILIES = (DESIGN, AFTER_DESIGN)


def _timeline_labellings(plan: Plan, prices: PricePits | None) -> dict[str, Labelling]:
    """The plan's own, after those that only the viewer steps through. The designs come last."""
    found = {"model": Labelling("Model", np.zeros(len(plan.project.model), np.int8), 0)}
    if prices:
        found["price"] = Labelling("Price", prices.label, len(FACTORS))
    if not plan.shells and plan.pit is not None and plan.pit.any():
        found["pit"] = Labelling("Pit", plan.pit.astype(np.int8), 1)
    found |= labellings(plan)
    if plan.design_results:
        found[DESIGN] = _design_labelling(plan.design_results)
    if after_design := periods_after_design(plan):
        found[AFTER_DESIGN] = after_design
    return found


def _design_labelling(designs: list[DesignResult]) -> Labelling:
    """Where only whole blocks can be drawn, each goes with the first design that takes half of it."""
    label = np.zeros(len(designs[0].share), np.int16)
    for step in range(len(designs), 0, -1):
        label[designs[step - 1].share >= 0.5] = step
    return Labelling("Design", label, len(designs))


@dataclass(frozen=True, eq=False)
class Hit:
    """`point` is in the scene's coordinates."""

    block: int
    point: Floats


@dataclass(frozen=True)
class Totals:
    blocks: int
    tonnes: float
    grades: dict[str, float | None]


class Scene:
    """`space` is reused if it is this plan's. `pair` is the two plans on show, if this is one of them.

    `prices` are the price slider's pits, which follow the settings as edited and not the plan.
    """

    def __init__(
        self,
        plan: Plan,
        space: ModelSpace | None = None,
        pair: tuple[Plan, Plan] | None = None,
        prices: PricePits | None = None,
    ) -> None:
        self.plan = plan
        self.prices = prices
        self.space = space if space and space.model is plan.project.model else ModelSpace(plan.project.model)
        self.attributes = attributes_of(plan, pair)
        self.labellings = _timeline_labellings(plan, prices)
        self.designs = plan.design_results
        self.memo = Memo()

    @property
    def furthest_family(self) -> str:
        """That of the most advanced result, but for the designs."""
        return [family for family in self.labellings if family not in DESIGN_FAMILIES][-1]

    def design_at(self, view: View) -> DesignResult | None:
        return self.designs[view.step - 1] if view.family == DESIGN and view.step else None

    def design_in_question(self, view: View) -> DesignResult | None:
        """The one that tables tell of: that on show, or else the final pit's."""
        return self.design_at(view) or (self.designs[-1] if self.designs else None)

    def cutaway(self, view: View) -> Cutaway | None:
        """The ground as the design on show leaves it, if one is on show."""
        result = self.design_at(view)
        if result is None:
            return None
        ground = self.memo(f"designed ground {view.step}", None, lambda: DesignedGround(self.space, result.design))
        return self.memo("cutaway", (ground, self.cut_key(view)), lambda: Cutaway(ground, self.uncut(view)))

    def rock_under_design(self, view: View) -> Cutaway | None:
        """The same, unless the view asks for whole blocks."""
        return None if view.mode == "solid" or view.filters else self.cutaway(view)

    def caption(self, view: View) -> str:
        labelling = self.labellings[view.family]
        if view.step and self.prices and view.family == "price":
            title = "Unlimited pit" if limiting_keys(self.prices.project.settings.pit) else "Pit"
            return f"{title} at {price_text(self.prices.project, FACTORS[view.step - 1])}"
        if view.step and view.family == "probability":
            caption = f"Mined in {Sweep.percent_at(view.step)}% of scenarios"
            return caption if view.step == 1 else f"{caption} or more"
        if result := self.design_at(view):
            return design_name(result) if result.check.is_sound else f"{design_name(result)}, not sound"
        if not labelling.count:
            return "Block model"
        if view.family == AFTER_DESIGN and self.plan.after_design:
            doubt = "" if self.plan.after_design.row["sound"] else ", not sound"
            return f"Period {view.step} of {labelling.count}, after design{doubt}"
        return f"{labelling.title} {view.step} of {labelling.count}"

    def label_colours(self, family: str) -> tuple[str, ...]:
        if family == "probability":
            return tuple(palette.label_colours(family, CONTOURS))
        if family == DESIGN:
            colours = palette.label_colours("pushback", self.designs[-1].design.pushback)
            return tuple(colours[result.design.pushback - 1] for result in self.designs)
        if family in self.attributes:
            return self.attributes[family].swatches
        return (palette.ORE,) * self.labellings[family].count

    def colours(self, view: View, blocks: Ints) -> Ints:
        return self.attributes[view.colour].colours(blocks, view.span)

    def colours_or_neutral(self, view: View, blocks: Ints) -> Ints:
        """The block -1 stands for rock that the model does not hold."""
        colours = self.colours(view, blocks)
        colours[blocks < 0] = palette.rgb(palette.NEUTRAL)
        return colours

    def removal_step(self, view: View) -> int:
        """The view's step as `removal_steps` counts them. A growing solid is a shrinking one played backwards."""
        if view.mode == "solid":
            return self.labellings[view.family].count - view.step
        return view.step

    def cut_key(self, view: View) -> object:
        """Equal for two views in which the section cuts the same cells away."""
        return (view.section, view.section_at, view.line, view.flip) if view.cut else None

    def shape_key(self, view: View) -> object:
        """Equal for two views in which the same blocks stand at every step."""
        return view.family, view.mode == "solid", view.filters, self.cut_key(view)

    def uncut(self, view: View) -> Mask:
        """The cells that the section leaves, as an array that broadcasts over the grid."""
        return Section(self.space, view).uncut() if view.cut else np.ones((1, 1, 1), bool)

    def passing(self, view: View) -> Mask:
        """The blocks that pass every filter."""

        def compute() -> Mask:
            passing = np.ones(len(self.space.model), bool)
            for rule in view.filters:
                if rule.codes or rule.low is not None or rule.high is not None:
                    passing &= self.attributes[rule.key].passes(rule)
            return passing

        return self.memo("passing", view.filters, compute)

    def removal_steps(self, view: View) -> Ints:
        """For each cell, the step from which it is gone from the view; 0 if it never shows."""
        key = view.family, view.mode == "solid", view.filters
        whole = self.memo("removal steps", key, lambda: self._removal_steps_before_cut(view))
        return self.memo(
            "cut removal steps", self.shape_key(view), lambda: whole * self.uncut(view) if view.cut else whole
        )

    def _removal_steps_before_cut(self, view: View) -> Ints:
        labelling = self.labellings[view.family]
        label = np.minimum(labelling.label.astype(np.int32), FOREVER - 1).astype(np.int16)
        if view.mode == "solid":
            steps = np.where(label > 0, labelling.count + 1 - label, 0)
        else:
            steps = np.where(label > 0, label, FOREVER)
        return self.space.model.on_grid(steps.astype(np.int16) * self.passing(view))

    def totals(self, view: View) -> Totals:
        """What the blocks on show add up to."""
        by_step = self.memo("totals", self.shape_key(view), lambda: self._totals_by_removal_step(view))
        blocks, tonnes, *metals = by_step[:, self.removal_step(view) + 1 :].sum(axis=1)
        products = self.plan.project.products
        grades = {name: metal / tonnes if tonnes else None for name, metal in zip(products, metals, strict=True)}
        return Totals(int(blocks), float(tonnes), grades)

    def _totals_by_removal_step(self, view: View) -> Floats:
        """Rows of blocks, tonnes and each product's metal. The last column is for the blocks that never go."""
        model = self.space.model
        never = self.labellings[view.family].count + 1
        steps = np.minimum(self.removal_steps(view).ravel()[model.cells], never).astype(np.intp)
        metals = [model.tonnes * product.grade for product in self.plan.project.products.values()]
        return np.array([np.bincount(steps, weights, never + 1) for weights in (None, model.tonnes, *metals)])

    def hit(self, view: View, origin: Floats, direction: Floats) -> Hit | None:
        """The first block on show that a ray in the scene meets."""
        start = self.space.to_index(origin)
        heading = self.space.to_index(origin + direction) - start
        if cutaway := self.rock_under_design(view):
            parts = [cutaway.walls, cutaway.terrain] + ([] if view.mode == "surface" else [cutaway.rock])
            distance, block = min(filter(None, (part.first_met(start, heading) for part in parts)), default=(0.0, -1))
            return Hit(block, origin + distance * direction) if block >= 0 else None
        cells, bounds = traverse(self.space.grid.shape, start, heading)
        ix, iy, iz = cells.T
        blocks = self.space.block_at[iz, iy, ix]
        steps = self.removal_steps(view)[iz, iy, ix]
        standing = steps > self.removal_step(view)
        if standing.any():
            first = np.argmax(standing)
            return Hit(int(blocks[first]), origin + bounds[first] * direction)
        if steps.any() and view.mode != "solid" and not self.space.is_section:
            # The pit goes through the model here, so the ray ends on the far face of the last mined block.
            last = np.flatnonzero(steps)[-1]
            lowest_in_column = np.argmax(self.space.present[:, iy[last], ix[last]])
            if direction[2] < 0 and iz[last] == lowest_in_column:
                return Hit(int(blocks[last]), origin + bounds[last + 1] * direction)
        return None

    def cone(self, block: int) -> Mask:
        """The blocks that must be mined to reach a block."""
        return self.memo("cone", block, lambda: self.plan.project.precedence.cone(np.array([block])))

    def mined(self, view: View) -> Mask:
        """The cells that are mined by the view's step."""
        labels = self.label_grid(view.family)
        return (labels > 0) & (labels <= view.step)

    def label_grid(self, family: str) -> Ints:
        return self.memo(f"{family} grid", None, lambda: self.space.model.on_grid(self.labellings[family].label))
