"""The search for good prices, and for factors worth pricing."""
