"""Finding the runs and the factors in a table that does not record its plan."""
