"""What is shown, as typed models that need no window."""
