"""Gets the other version of a comparison, and finds out what has changed. None of its code runs here."""
