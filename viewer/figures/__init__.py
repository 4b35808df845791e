"""Plans, sections and charts: each is described once, then drawn for the page or for print."""
