"""Turns a table into a block model: places its rows on a grid, reblocks them, cuts them to the terrain, adds waste."""
