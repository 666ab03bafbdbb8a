"""Runs each test in the old version too, in a process of its own, and turns a difference into a failure."""
