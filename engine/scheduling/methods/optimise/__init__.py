"""The search for good schedules: rounding, annealing and small integer programs."""
