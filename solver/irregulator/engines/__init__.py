"""Search engines behind one interface, each whole in one file or one folder."""
