"""A result held against a standard: `assessor` finds, `tabulation` words, `writers` write."""
