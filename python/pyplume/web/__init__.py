"""Pages for a browser, which work without a network."""
