"""The public surface, as lines of facts that a program may rely on. `make surface` records them."""
