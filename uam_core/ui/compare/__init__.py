"""The two views of the compare page."""
