"""The public algorithms: they check arguments, turn labels into indices, and label results."""
