"""From answers to the summary, the rows and the selected graphs."""
