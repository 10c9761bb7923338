"""The Campaign page: real experiments, kept in the user's own table."""
