"""Changes a module's syntax tree so that its functions count what they do."""
