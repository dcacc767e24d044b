"""The ways in which `find` makes designs, and the bounds by which it proves things of them."""
