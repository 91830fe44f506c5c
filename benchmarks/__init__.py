"""Speed targets, each measured beside a baseline. See docs/benchmarks.md."""
