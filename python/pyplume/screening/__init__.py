"""Screening: the worst hour of each source over all weather, and the grade that follows."""
