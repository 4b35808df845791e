"""Start-up, the access guard and background runs."""
