"""Simulated annealing on single blocks, for the methods that search."""
