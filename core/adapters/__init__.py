"""Other libraries' models and criteria, and users' own functions, made to look like egoscope's."""
