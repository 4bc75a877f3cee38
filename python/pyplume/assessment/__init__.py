"""A result held against a standard: the verdict and the tables."""
