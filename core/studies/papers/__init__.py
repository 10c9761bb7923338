"""One module per paper: its experiment, the same with its own model and maximiser, its tables and its figure."""
