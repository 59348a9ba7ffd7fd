"""From streams, files, folders and iterables to batches of graphs."""
