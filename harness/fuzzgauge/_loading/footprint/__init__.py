"""What the target loads and reads. Counts from an earlier run hold only while none of that has changed."""
