"""atheris harnesses as targets."""
