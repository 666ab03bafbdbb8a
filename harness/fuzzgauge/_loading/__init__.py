"""Imports the code that a profile names, in a child process, and makes sure that it is the right code."""
