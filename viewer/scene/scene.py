"""A plan made ready for looking at: which blocks stand at each step of a view, and what they add up to."""

from dataclasses import dataclass

import numpy as np

from engine import Plan
from engine.arrays import Floats, Ints, Mask
from engine.prices import FACTORS, PricePits
from engine.results.sweep import CONTOURS, Sweep
from viewer.geometry.faces import FOREVER
from viewer.geometry.rays import traverse
from viewer.memo import Memo
from viewer.scene import palette
from viewer.scene.attributes import Legend, attributes_of
from viewer.scene.model_space import ModelSpace
from viewer.scene.section import Section
from viewer.scene.view import View
from viewer.wording import price_text


@dataclass(frozen=True, eq=False)
class Labelling:
    """A number from 1 to `count` per block, or 0. At step n, the blocks with a label up to n are mined."""

    title: str
    label: Ints
    count: int


def labellings(plan: Plan, prices: PricePits | None) -> dict[str, Labelling]:
    found = {"model": Labelling("Model", np.zeros(len(plan.project.model), np.int8), 0)}
    if prices:
        found["price"] = Labelling("Price", prices.label, len(FACTORS))
    if plan.shells:
        found["shell"] = Labelling("Shell", plan.shells.label, len(plan.shells))
    elif plan.pit is not None and plan.pit.any():
        found["pit"] = Labelling("Pit", plan.pit.astype(np.int8), 1)
    if plan.pushbacks:
        found["pushback"] = Labelling("Pushback", plan.pushbacks.label, len(plan.pushbacks))
    if plan.schedule:
        found["period"] = Labelling("Period", plan.schedule.period, plan.project.problem.periods)
    if plan.sweep:
        found["probability"] = Labelling("Probability", plan.sweep.label, CONTOURS)
    return found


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
        self.plan, self.prices = plan, prices
        self.space = space if space and space.model is plan.project.model else ModelSpace(plan.project.model)
        self.attributes = attributes_of(plan, pair)
        self.labellings = labellings(plan, prices)
        self.memo = Memo()

    def caption(self, view: View) -> str:
        labelling = self.labellings[view.family]
        if view.step and self.prices and view.family == "price":
            return f"Pit at {price_text(self.prices.project, FACTORS[view.step - 1])}"
        if view.step and view.family == "probability":
            return f"Mined in {Sweep.percent_at(view.step)}% of scenarios{' or more' * (view.step > 1)}"
        return f"{labelling.title} {view.step} of {labelling.count}" if labelling.count else "Block model"

    def label_colours(self, family: str) -> tuple[str, ...]:
        if family == "probability":
            return tuple(palette.label_colours(family, CONTOURS))
        known = self.attributes.get(family)
        return known.swatches if known else (palette.ORE,) * self.labellings[family].count

    def shows_exposed(self, view: View) -> bool:
        return view.exposed and view.family == "period" and view.step > 0 and view.mode != "solid"

    def colours(self, view: View, blocks: Ints) -> Ints:
        return self.attributes[view.colour].colours(blocks, view.span)

    def exposed(self, view: View, blocks: Ints) -> Mask:
        """Which of these blocks are marked as exposed ore at the view's step."""
        if not (self.shows_exposed(view) and self.plan.checked):
            return np.zeros(blocks.shape, bool)
        return (self.plan.checked.exposed[blocks] == view.step) & (blocks >= 0)

    def legend(self, view: View) -> Legend:
        legend = self.attributes[view.colour].legend(view.span)
        extra = [[palette.EXPOSED, "exposed ore"]] if self.shows_exposed(view) else []
        extra += [[self.label_colours("shell")[n - 1], f"shell {n}"] for n in view.overlay if view.shells]
        kinds = dict.fromkeys(boundary.kind for boundary in self.space.model.boundaries if view.boundaries)
        extra += [[palette.BOUNDARIES[kind], kind] for kind in kinds]
        return Legend(legend.title, legend.swatches + extra, legend.stops, legend.ticks)

    def time(self, view: View) -> int:
        """The step by the clock of `until`. A growing solid is a shrinking one played backwards."""
        return self.labellings[view.family].count - view.step if view.mode == "solid" else view.step

    def cut_key(self, view: View) -> object:
        return view.cut and (view.section, view.section_at, view.line, view.flip)

    def shape_key(self, view: View) -> object:
        """Equal for two views in which the same blocks stand at every step."""
        return view.family, view.mode == "solid", view.filters, self.cut_key(view)

    def uncut(self, view: View) -> Mask:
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

    def until(self, view: View) -> Ints:
        """For each cell, the time at which it vanishes from the view; 0 if it never shows."""

        def uncut() -> Ints:
            labelling, solid = self.labellings[view.family], view.mode == "solid"
            label = np.minimum(labelling.label.astype(np.int32), FOREVER - 1).astype(np.int16)
            lives = np.where(label > 0, labelling.count + 1 - label, 0) if solid else np.where(label, label, FOREVER)
            return self.space.model.on_grid(lives.astype(np.int16) * self.passing(view))

        lives = self.memo("lives", (view.family, view.mode == "solid", view.filters), uncut)
        return self.memo("until", self.shape_key(view), lambda: lives * self.uncut(view) if view.cut else lives)

    def totals(self, view: View) -> Totals:
        """What the blocks on show add up to."""
        model, products = self.space.model, self.plan.project.products

        def by_time() -> Floats:
            count = self.labellings[view.family].count
            until = np.minimum(self.until(view).ravel()[model.cells], count + 1).astype(np.intp)
            weights = [None, model.tonnes, *(model.tonnes * product.grade for product in products.values())]
            return np.array([np.bincount(until, weight, count + 2) for weight in weights])

        blocks, tonnes, *metals = self.memo("totals", self.shape_key(view), by_time)[:, self.time(view) + 1 :].sum(1)
        grades = {name: metal / tonnes if tonnes else None for name, metal in zip(products, metals, strict=True)}
        return Totals(int(blocks), float(tonnes), grades)

    def hit(self, view: View, origin: Floats, direction: Floats) -> Hit | None:
        """The first block on show that a ray in the scene meets."""
        start = self.space.to_index(origin)
        cells, bounds = traverse(self.space.grid.shape, start, self.space.to_index(origin + direction) - start)
        ix, iy, iz = cells.T
        until, blocks = self.until(view)[iz, iy, ix], self.space.block_at[iz, iy, ix]
        if (standing := until > self.time(view)).any():
            return Hit(int(blocks[np.argmax(standing)]), origin + bounds[np.argmax(standing)] * direction)
        if until.any() and view.mode != "solid" and not self.space.is_section:
            # The pit goes through the model here, so the ray ends on the far face of the last mined block.
            last = np.flatnonzero(until)[-1]
            if direction[2] < 0 and iz[last] == np.argmax(self.space.present[:, iy[last], ix[last]]):
                return Hit(int(blocks[last]), origin + bounds[last + 1] * direction)
        return None

    def cone(self, block: int) -> Mask:
        return self.memo("cone", block, lambda: self.plan.project.precedence.cone(np.array([block])))

    def mined(self, view: View) -> Mask:
        """The cells that are mined by the view's step."""
        labels = self.label_grid(view.family)
        return (labels > 0) & (labels <= view.step)

    def label_grid(self, family: str) -> Ints:
        return self.memo(f"{family} grid", None, lambda: self.space.model.on_grid(self.labellings[family].label))
