"""What is planned: the grid, its blocks, their values and the slopes."""
