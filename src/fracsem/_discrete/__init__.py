"""An operator on a scheme: kernels, test spaces, blocks, and the system made of them."""
