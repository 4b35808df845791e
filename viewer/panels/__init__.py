"""One small module for each piece of the page."""
