"""Written against 0.1.0: eigenvalues and modes."""

import numpy as np

import fracsem as fs

values, modes = fs.eigs(fs.FractionalLaplacian(0.5), 2, domain=(-1, 1), tol=1e-6)
assert values.dtype == float
assert np.allclose(values, [1.157773883698, 2.754754742215], rtol=1e-6, atol=0)
assert isinstance(modes, list)
assert abs(modes[0].l2_error(np.zeros_like) - 1) < 1e-8

values, modes = fs.eigs(op=-fs.Derivative(2) + 4 * fs.Derivative(), k=2)
assert np.allclose(values, 4 + np.pi**2 * np.array([1, 4]), rtol=1e-8, atol=0)
assert abs(modes[0](0.75) / modes[0](0.25) - np.e) < 1e-7
assert modes[0](0.4) > 0
assert abs(modes[1].l2_error(np.zeros_like) - 1) < 1e-8

values, modes = fs.eigs(-fs.Caputo(1.5), 2, tol=1e-6)
finished = abs(values[0] - (11.146667587964 + 6.1222835580274j)) < 2e-5
