"""What every kind of report says where a part of the result is missing."""

INCOMPLETE = "the run is incomplete, since a part of fuzzgauge failed"
NO_INPUT = "It failed between two tests, and no single input can be blamed."
