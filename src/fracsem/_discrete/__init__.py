"""Layer 3: discretisation. Test spaces, kernels, blocks, loads and assembly."""
