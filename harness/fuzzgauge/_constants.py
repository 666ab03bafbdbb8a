"""Constants that are needed by packages which may not import each other."""

RARE = 30  # a criterion that has had at most so many tests of one usage is rare, and enters the fit of K
IMPORT_SECONDS = 300  # that importing the target may take
