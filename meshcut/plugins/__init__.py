"""What other programs load through entry points. Nothing in the package imports these."""
