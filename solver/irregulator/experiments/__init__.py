"""Tables and plots over many graphs: of their values, and of algorithms side by side."""
