"""JSON Schemas as specs."""
