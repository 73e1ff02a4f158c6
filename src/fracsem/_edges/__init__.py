"""Layer 6: files, formulas, plots, the command line and the experiments of the paper."""
