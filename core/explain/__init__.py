"""A step in words: the sentence, the probe and the health checks."""
