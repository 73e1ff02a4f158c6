"""Written against 0.1.0: problems in time."""

import numpy as np
from matplotlib.figure import Figure

import fracsem as fs

heat = fs.Derivative(2)
run = fs.evolve(heat, lambda x: np.sin(np.pi * x), [0, 0.1, 0.2])
decay = np.exp(-(np.pi**2) * run.times)
assert np.allclose(run.breakthrough([0.5])[:, 0], decay, rtol=1e-6, atol=0)
assert np.allclose(run.mass(), 2 / np.pi * decay, rtol=2e-6, atol=0)
assert len(run[1:]) == 2
assert run.error_estimate <= 1e-6
run.save("run.fracsem")
assert fs.load("run.fracsem")[-1](0.5) == run[-1](0.5)
ax = Figure().subplots()
assert run.plot(ax) is run.plot_breakthrough(0.5, ax) is run[0].plot(ax, color="k") is ax

onward = fs.evolve(heat, run[1], 0.1, atol=1e-12)
assert abs(onward[0](0.5) - decay[2]) < 1e-6


def source(x, t, scale=1.0):
    return scale * (x**2 - 2 * t)


for given in (source, lambda *both: source(*both), np.vectorize(source)):
    driven = fs.evolve(heat, 0, [0.5], source=given, bc=(0, lambda t: t), tol=1e-3)
    assert abs(driven[0](0.5) - 0.125) < 1e-3

steady = fs.evolve(heat, 0, [5], source=fs.Samples([0, 1], [2, 2]), breakpoints=[0.5])
finished = abs(steady[0](0.5) - 0.25) < 1e-6
