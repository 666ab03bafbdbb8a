"""Each command for a whole package. Only the command line calls these."""
