"""Putting bytes on disk safely, for `view` and `export`: whole or not at all, and never over an input."""
