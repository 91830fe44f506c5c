"""Importing files that are not in the city format: open them as sheets, guess what they hold, apply."""
