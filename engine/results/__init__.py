"""The plan, its tables, and its folder on disk."""
