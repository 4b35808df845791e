"""Stockpiles inside a search: what blocks bring to them, what that is worth, and when it is reclaimed."""
