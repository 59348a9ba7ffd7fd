"""The search for good prices, and for clusters worth pricing."""
