"""The search stage: tests mutants of the inputs that reached something new."""
