"""Terrain and land cover: read, checked and resampled."""
