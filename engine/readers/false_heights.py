"""Finds the heights that stand for none: codes such as -9999, and the zeros of 2D lines and of gaps in a survey.

A zero may also be the sea or the floor of a pit, and -1 or -99 may be real too. So each patch at such a height is
judged by how the ground meets it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Mask
from engine.model.grid import Grid
from engine.model.remarks import Remark, counted, place
from engine.model.terrain import grid_corners
from engine.readers.level_patches import Patches

_LEAST_DROP = 5
_OVER_A_BENCH = 20
_TALL = 50
"""In the length unit. A drop that is less than the first is always believed."""

_SHEER = np.tan(np.radians(75))
_HIGHEST = 30_000
_CODES = (-999, 9999, 32767, 65535, 99999, 999999)
_POSSIBLE_CODES = (
    *(-1, -9, -9.9, -9.99, -88, -99, -99.9, -99.99, -99.999, -888, -999.25, -999.9, -999.99, -999.999, -7777, -8888),
    *(999, 999.9, 999.99, 999.999, 8888, 9998, 9999.9, 9999.99, 9999.999),
)


def is_no_data(heights: Floats, scale: float = 1) -> Mask:
    """The codes that files use without declaring them. A site's datum may add thousands to real levels."""
    return ~(np.abs(heights) < _HIGHEST / min(scale, 1)) | np.isin(heights, _CODES) | (heights <= -9998)


@dataclass(frozen=True)
class Site:
    """What a file's heights are held against: the model's grid, and the settings that bear on them.

    `zeros` is `zero_heights`. The heights will be multiplied by `scale`, and then raised by `shift`.
    """

    grid: Grid
    zeros: str
    scale: float = 1
    shift: float = 0

    def is_off_model(self, height: float) -> bool:
        above_floor = height * self.scale + self.shift - self.grid.origin[2]
        return not 0 <= above_floor <= self.grid.extent[2] + _TALL

    def suspects(self, heights: Floats) -> list[float]:
        """0 if it is among them, and each possible code that no ordinary height comes near."""
        low, high = np.fmin.reduce(heights, None, initial=np.inf), np.fmax.reduce(heights, None, initial=-np.inf)
        stored = {float(kind(code)) for code in (0, *_POSSIBLE_CODES) for kind in (float, np.float32)}
        present = [code for code in sorted(stored) if low <= code <= high and (heights == code).any()]
        codes = [code for code in present if code < 0 or (code > 0 and self.is_off_model(code))]
        if codes:
            ordinary = heights[~np.isin(heights, present)]
            codes = [code for code in codes if not (np.abs(ordinary - code) <= _LEAST_DROP).any()]
        return [*codes, 0.0] if 0 in present else codes

    def judged(self, patches: Patches) -> tuple[Mask, Mask]:
        """Which points are false, and which are kept though doubtful."""
        count = len(patches.thin)
        if patches.level == 0 and self.zeros != "judge":
            false, doubtful = np.full(count, self.zeros == "missing"), np.zeros(count, bool)
        else:
            false, doubtful = self._by_their_rims(patches)
        return patches.points_of(false), patches.points_of(doubtful)

    def _by_their_rims(self, patches: Patches) -> tuple[Mask, Mask]:
        """A patch stands out if it lies much farther from its neighbours than they do from theirs.

        It is then false with two of four signs: the drop is sheer, the drop is tall, the patch is thin, and its height
        is no level of the model. The last is enough where ground lies all round the patch, as it cannot round a sea.
        """
        drops, step, thin = np.abs(patches.rises), patches.usual_step, patches.thin
        is_off_model = self.is_off_model(patches.level)
        drop = patches.quantile(drops, 0.25)  # Real ground comes down to the sea somewhere.
        sheer = patches.quantile(drops / np.maximum(patches.runs, 1e-9), 0.5) > _SHEER
        stands_out = (drop > _LEAST_DROP) & (drop > np.where(sheer, 1.5, 3) * step)

        # On a hillside the steps are large, but those up and those down cancel around a true height.
        depth = np.where(patches.outer, 0, np.abs(patches.mean(patches.rises)))
        stands_out |= (depth > max(_OVER_A_BENCH, 1.5 * step)) & (thin | is_off_model)
        stands_out |= (depth > _TALL) & thin & is_off_model

        signs = sheer.astype(int) + (np.maximum(drop, depth) > _TALL) + thin
        is_sunk = is_off_model & (depth > _OVER_A_BENCH)
        false = stands_out & ((signs + is_off_model >= 2) | is_sunk)
        may_dig = ((drop > _OVER_A_BENCH) | is_off_model) & patches.reach(grid_corners(self.grid))
        return false, stands_out & ((signs > 0) | may_dig) & ~false


def remarks_on_codes(source: str, heights: Floats, unknown: Mask, noun: str) -> Iterator[Remark]:
    """`unknown` marks the heights that `is_no_data`."""
    if not unknown.any():
        return
    text = f"{source} has {counted(np.count_nonzero(unknown), noun)} with no height, or with a code for none, left out."
    codes = heights[unknown]
    large = codes[(codes >= _HIGHEST) & (codes < 1000 * _HIGHEST) & ~np.isin(codes, _CODES)]
    if len(large) > np.count_nonzero(~unknown):
        yield Remark(
            f"{text} Heights such as {large[0]:,.0f} are too large for ground. If they are in centimetres or "
            "millimetres, export them in the model's unit, or for a terrain set topography_scale = 0.01 or 0.001."
        )
    else:
        yield Remark(text, warns=False)


def remarks_on_patches(
    source: str, level: float, false: Floats, doubtful: Floats, fate: str, site: Site
) -> Iterator[Remark]:
    """`false` and `doubtful` are the places of heights at this level, and `fate` says what is done with the false."""
    height = f"{level:.7g}"
    if level == 0:
        cause, to_keep = "a 2D line, or a gap in the survey", 'set zero_heights = "real" under [model]'
        to_settle = 'Set zero_heights = "missing" under [model] if it is not, or zero_heights = "real" if it is.'
    else:
        cause, to_keep = "a code for no data", "raise those heights by 0.02 in the file"
        to_settle = "If it is a code for no data, change it to -9999 in the file."
    if len(false):
        found = f"{source} has {counted(len(false), 'height')} of exactly {height}, as at {place(false[0])}"
        if level == 0 and site.zeros == "missing":
            yield Remark(f"{found}. {fate}.", warns=False)
        else:
            cure = f"If the ground is at {height} there, {to_keep}."
            yield Remark(f"{found}, far from the ground around: {cause}. {fate}. {cure}")
    if len(doubtful):
        yield Remark(
            f"{source} steps abruptly to a height of exactly {height}, as at {place(doubtful[0])}, which is taken for "
            f"real ground. {to_settle}"
        )
