"""Where solutions are singular, plans of elements, the error norm, and the one loop."""
