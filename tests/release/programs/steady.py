"""Written against 0.1.0: steady problems, fixed schemes, data and saved results."""

import math
import pickle
from pathlib import Path

import numpy as np

import fracsem as fs

D = fs.RiemannLiouville(1.5)
u = fs.solve(D - 10, 1.0, tol=1e-10)
assert abs(u(0.5) + 0.0817028390692586) < 1e-11
assert u.error_estimate < 1e-10
assert u(np.full((2, 3), 0.5)).shape == (2, 3)
assert u.domain == (0, 1)
assert u.dofs == u.scheme.dofs
assert u.solver in ("dense", "structured")
assert abs(fs.solve(D - 10, 1.0, scheme=u.scheme)(0.5) - u(0.5)) < 1e-10
assert u.scheme.degrees.shape == u.scheme.mesh.widths.shape == (u.scheme.mesh.elements,)
assert u.scheme.mesh.nodes[[0, -1]].tolist() == [0, 1]
u.save("u.fracsem")
assert fs.load("u.fracsem")(0.3) == pickle.loads(pickle.dumps(u))(0.3) == u(0.3)


def exact(x):
    return (x**1.3 - x**0.3) / math.gamma(2.3)


v = fs.solve(fs.RiemannLiouville(1.3), lambda x: 1 + 0 * math.sin(x))
assert v.l2_error(exact) < 1e-8
assert abs(v.integral() - (1 / 2.3 - 1 / 1.3) / math.gamma(2.3)) < 1e-8
assert abs(v.derivative(0.5) - (1.3 * 0.5**0.3 - 0.3 * 0.5**-0.7) / math.gamma(2.3)) < 1e-5

line = fs.solve(np.exp * fs.Caputo(1.7, side="right"), 0, domain=[2, 4], bc=(1, 3j))
assert abs(line(3) - (0.5 + 1.5j)) < 1e-8

Path("load.csv").write_text("x,f\n0,0\n2,12\n")
ramp = fs.Samples.read("load.csv", columns=("x", "f"))
assert ramp == fs.Samples([0, 2], [0, 12], "linear")
assert abs(fs.solve(fs.Derivative(2), ramp, domain=(0, 2))(1) + 3) < 1e-8

store = fs.HistoryStore.build("store.npz", 1.5, 10, 4)
scheme = fs.Scheme(fs.Mesh.uniform(10), 4, "local", fs.Fading(0), store)
factors = fs.Factorization(D, scheme, solver="dense")
assert abs(factors.solve(lambda x: x)(0.5) - fs.solve(D, lambda x: x, scheme=scheme)(0.5)) < 1e-12
assert fs.assemble(D, scheme).toarray().shape == (39, 39)
wide = fs.Scheme(fs.Mesh.geometric(4, 2, (0, 2)), [2, 3, 3, 3], test="continuous")
assert abs(fs.solve(fs.Derivative(2), 2, scheme=wide)(1) + 1) < 1e-12

try:
    fs.solve(D, 1, tol=1e-18)
except fs.ToleranceError as error:
    finished = abs(error.solution(0.25) + 0.375 / math.gamma(2.5)) < 1e-10
