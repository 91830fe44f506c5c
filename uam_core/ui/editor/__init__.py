"""The parts of the network editor."""
