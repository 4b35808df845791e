"""Bench-by-bench plans: the timetable of the pushbacks, and the annealing of their shapes and fronts."""
