"""A package, a module or a folder as the target: what it holds, which of that to test, and for how long."""
