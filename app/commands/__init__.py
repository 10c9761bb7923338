"""The subcommands of `egoscope`. Each has `declare`, for its arguments, and `main`."""
