"""The experiment as a table: laying it out, reading it, and extending it."""
