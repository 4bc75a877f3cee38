"""Speed and memory beside other models. Run `make bench`; see __main__.py."""
