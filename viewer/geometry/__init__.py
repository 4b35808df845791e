"""From labelled cells to faces, surfaces and rays, in plain NumPy."""
