"""Builds the sample cities from public data. Run `python -m sample_cities.build` from the repository root."""
