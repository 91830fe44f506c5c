"""One colour language for every map and chart, from Okabe and Ito's palette for colour-blind readers."""

NETWORK = "#0072B2"
"""Vertiports, and the flights between them."""
ADDED = "#009E73"
"""What an analysis adds or recommends."""
HARM = "#D55E00"
"""What is disrupted, lost or unsafe."""
NOTICE = "#E69F00"
SOFT = "#56B4E9"
OTHER = "#CC79A7"
MUTED = "#7D8793"
"""Context, and what is there for comparison."""

SERIES = (NETWORK, NOTICE, ADDED, OTHER, SOFT, HARM, MUTED)
