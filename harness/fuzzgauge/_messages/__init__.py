"""What passes between the coordinator and its workers: batches go out, and tallies come back."""
