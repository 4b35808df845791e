"""Turns a table into a block model: places its rows, reblocks them, and sets them in their ground."""
