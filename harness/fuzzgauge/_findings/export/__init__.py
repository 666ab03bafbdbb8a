"""Writes findings as a pytest file, and checks that each of its tests gives the verdict that `replay` gives."""
