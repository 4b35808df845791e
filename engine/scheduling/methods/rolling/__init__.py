"""Djilani's scheduler (1997, chapter 4): strip, solve three periods, keep the first, and go on."""
