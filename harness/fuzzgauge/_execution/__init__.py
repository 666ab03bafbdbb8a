"""What a stage works with: an executor that runs inputs, the observer and feedback of its tests, and a budget."""
