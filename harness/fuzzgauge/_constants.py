"""Constants that are needed by packages which may not import each other."""

RARE = 30  # a criterion that has had at most so many tests of one usage is rare, and enters the fit of K
IMPORT_SECONDS = 300  # that importing the target may take
OUTSIDE = 2**56  # added to the hash of an input that the profile does not allow, and above any other hash
SCRATCH_VARIABLE = "FUZZGAUGE_SCRATCH"  # in a child's environment: the folder that is removed when it ends
STEPS = "(steps)"  # the label of the list of steps, in stored inputs and in weightings
NOT_COMPARED = "nothing could be compared"  # how an error begins that is due to the old version
