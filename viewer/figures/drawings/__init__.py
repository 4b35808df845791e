"""The drawings at true scale. Each takes a scene, a view and a `density`, which is 2 with room for more labels."""

from collections.abc import Callable

from viewer.figures.drawings.bench_by_bench import bench_maps
from viewer.figures.drawings.plans import bench_numbers, plan
from viewer.figures.drawings.sections import section
from viewer.figures.shapes import Absent, Drawing
from viewer.scene.scene import Scene
from viewer.scene.view import View

DRAWINGS: dict[str, Callable[[Scene, View, int], Drawing | Absent]] = {
    "section": section,
    "plan": plan,
    "benches": bench_numbers,
    "maps": bench_maps,
}
