"""Draws a pit from its floors upward, and searches among such drafts.

All of it works in the grid's own axes, with heights above the grid's floor. A *level* is a design bench, counted from
0 at the lowest. A *shape* is a Shapely area in plan: the part of a level that is open.
"""
