"""The tools in the drawer of Explore."""
