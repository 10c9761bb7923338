"""The plugin-control page."""
