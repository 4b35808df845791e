"""From labelled cells to faces, relief, outlines and rays, in plain NumPy."""
