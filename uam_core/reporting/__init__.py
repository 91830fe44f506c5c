"""All five answers together: a city's standing, comparisons, and the report."""
