"""Layer 5: solvers, refinement and their results."""
