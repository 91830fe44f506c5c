"""The papers' own formulations, written plainly. They share no code with the solvers, and tests use them too."""
