"""What is made from finished results for a GIS: layers, zones, combinations and surfaces."""
