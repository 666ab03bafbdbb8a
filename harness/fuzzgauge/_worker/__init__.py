"""The child process: the host that imports the target, and the workers that run batches of tests."""
