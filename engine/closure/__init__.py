"""Maximum closure: the one optimisation kernel and its parametric driver."""
