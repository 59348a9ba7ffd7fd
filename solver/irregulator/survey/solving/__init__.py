"""From batches to verified answers, on threads or on a cluster."""
