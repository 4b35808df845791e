"""The scheduling problem, its solvers and the checker that they all answer to."""
