"""From the objects of other libraries to pairs of labels, and the last check, which files share."""
