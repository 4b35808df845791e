"""A proven upper bound on NPV: the linear relaxation, by the Bienstock-Zuckerberg algorithm."""
