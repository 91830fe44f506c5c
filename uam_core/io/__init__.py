"""Reading and writing cities."""
