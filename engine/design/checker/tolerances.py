"""How far a sound design may stray from what was asked. Lengths are in bench heights, so they suit any unit."""

LEVEL = 1e-4
"""Points this close in elevation are level."""

ON_SURFACE = 0.02
"""How far a line or a road may lie from the surface, and a surface outside that of the next pushback."""

AT_GROUND = 0.05
"""How far from the ground the surface, a line or a road may end. Straight edges stand for curved ground."""

BOUNDARY = 0.01
"""How far the surface may reach over a lease's edge, or into an exclusion zone."""

OVERLAP = 0.001
"""The area in plan, in squares of a bench's height, that may be covered twice or face down."""

FACE_ANGLE = 1.0
"""The degrees by which a patch of a face may be too steep. Flat triangles stand for curved faces."""

STEEP_PATCH = 0.05
"""The area, in squares of a bench's height, under which a patch that is too steep is a sliver."""

USUAL_FACE_ANGLE = 0.25
"""The degrees by which the faces at large may be too steep."""

UNUSUAL_FACES = 0.01
"""The share of all the faces' area that may be steeper than that, slivers included."""

WIDTH = 0.02
"""The share by which a berm, a road or a floor may be too narrow. Straight pieces stand for curves."""

SHORT_STRETCH = 0.2
"""The length of a bench's crest or toe along which its berm may be narrower still, or its line missing."""

GRADIENT = 0.01
"""The share by which a road may be too steep, over any stretch of half its width."""

CROSSFALL = 0.05
"""The slope across a road. At a junction, it may be that of the other road."""

TAPER = 1.0
"""In road widths, the length past the single-lane benches in which a road widens."""

JUNCTION = 0.1
"""In road widths, how far from another road's centre line a road may end, or from a floor it may start."""

OVER_LOWER_GROUND = 3.0
"""In road widths, how far before its exit a road may have an edge over lower ground with no warning."""

HOLLOW = 1.0
"""How far below the lip of a closed hollow of the ground a road may end with no warning."""

OVERALL_ANGLE = 1.0
"""The degrees by which a wall may be steeper than [slopes] allows."""

WALL_BENCHES = 5
"""The fewest benches of a wall whose overall angle counts."""
