"""The two views of the fairness explorer."""
