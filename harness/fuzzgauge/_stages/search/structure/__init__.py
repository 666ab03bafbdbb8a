"""Learns the structure of texts from how the target takes them, and recombines their parts."""
