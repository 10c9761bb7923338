"""How people type a variable, a goal, a rule and a result: the same on every page, on the command line and in Python.

A text that can be read in two ways is read in the likelier one, and a line in `notes` says which.
"""
