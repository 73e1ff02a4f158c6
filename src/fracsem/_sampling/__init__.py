"""From a user's function or samples to a piecewise polynomial with its rough points."""
