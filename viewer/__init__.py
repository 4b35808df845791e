"""The browser application and the command line."""
