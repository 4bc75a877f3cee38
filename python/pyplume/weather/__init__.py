"""Weather files in, an hourly series out. The physics of it is in Fortran."""
