"""solve and decide: labels in, labels out."""
