"""The commands give the right numbers, in the right files."""

import re
from math import gamma, pi
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from typer.testing import CliRunner

import fracsem as fs
from fracsem._cli.app import app
from tests.command_line import read_csv, run

D = fs.RiemannLiouville(1.5)
HEAT = 'evolve --op Dxx --u0 "sin(pi*x)"'


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def unit_response(x, length=1):
    """Solves D^1.5 u = 1 on (0, length)."""
    return np.sqrt(x) * (x - length) / gamma(2.5)


def test_version():
    assert run("--version").stdout.startswith("fracsem 0.")


@pytest.mark.parametrize(
    "command", ["", "solve", "eigs", "evolve", "history", "history build", "history info", "paper"]
)
def test_help(command):
    text = run(f"{command} --help").stdout
    assert "Usage" in text
    assert not re.search(r"<[a-z]|[{]|\[\[|BOOL", text)


def test_csv_keeps_every_digit():
    result = run('solve --alpha 1.5 --lambda 10 --f "x^2" --output u.csv --plot u.png --save u')
    header, (x, u) = read_csv("u.csv")
    assert header == "x,u"
    assert_array_equal(x, np.arange(201) / 200)
    assert_array_equal(u, fs.load("u")(x))
    assert_allclose(u, fs.solve(D - 10, np.square)(x), atol=1e-9)
    assert Path("u.png").read_bytes().startswith(b"\x89PNG")
    assert "error estimate" in result.stdout
    assert not result.stderr


def test_summary_shows_the_estimate_and_values():
    lines = run("solve --alpha 3/2 --f 1 --tol 1e-10").stdout.splitlines()
    assert 0 < float(lines[2].rpartition(" ")[2]) <= 1e-10
    x, u = np.loadtxt(lines[5:]).T
    assert_allclose(u, unit_response(x), atol=1e-10)


@pytest.mark.parametrize("domain", ["-3 -1", "-3,-1", "-3, -1", "'-3, -1'", "'min(-3,0)' -1e0"])
def test_negative_domains(domain):
    run(f"solve --domain {domain} --alpha 1.5 --f -1 --at -2.5 -2 --at=-1.5 --output u.csv")
    _, (x, u) = read_csv("u.csv")
    assert x.tolist() == [-2.5, -2, -1.5]
    assert_allclose(u, -unit_response(x + 3, 2), atol=1e-8)


def test_complex_values_and_end_values():
    run("solve --op Dxx --lambda -1 --f 0 --bc 1 'exp(i)' --points 7 --output u.csv")
    header, (x, real, imaginary) = read_csv("u.csv")
    assert header == "x,u_real,u_imag"
    assert_allclose(real + 1j * imaginary, np.exp(1j * x), atol=1e-8)


def test_a_piped_table_is_alone_on_standard_output():
    result = run("solve --alpha 2 --f 0 --points 3 --output - --verbose")
    assert result.stdout.split() == ["x,u", "0.0,0.0", "0.5,0.0", "1.0,0.0"]
    assert "round 1" in result.stderr


def test_a_load_from_a_file():
    Path("f.txt").write_text("Tiefe;Salz;Wärme\n2;5;1,0\n0,5;6;1,0\n0;7;1,0\n", "cp1252")
    line = "solve --alpha 1.5 --f-data f.txt --columns Wärme --output u.csv"
    assert "on (0, 2)" in run(line).stdout
    flags = "--header --delimiter ';' --decimal , --encoding cp1252 --interpolation pchip"
    assert not run(f"{line} --domain 0 2 {flags}").stderr
    _, (x, u) = read_csv("u.csv")
    assert_allclose(u, unit_response(x, 2), atol=1e-8)


def test_the_summary_says_what_was_read():
    Path("f.csv").write_text(',"Day, UTC",f\n0,03/01/2024,2\n1,02/01/2024,\n2,01/01/2024,2\n')
    result = run(
        "solve --op Dxx --f-data f.csv --columns 'Day, UTC' f --date-order dmy --time-unit hours "
        "--skip-missing --sort --domain 0 48 --at 24 -o u.csv"
    )
    assert (
        "Read f.csv: 2 rows (lines 2 to 4, 1 skipped), x = column 2 'Day, UTC', y = column 3 'f', "
        "0 <= x <= 48 hours since 01/01/2024\n"
    ) in result.stdout
    assert read_csv("u.csv")[1][1] == pytest.approx(-576)


def test_a_table_brings_its_domain():
    Path("f.csv").write_text("0,1\n200,1\n")
    assert not run("solve --op -Dxx --f-data f.csv --at 100 -o u.csv").stderr
    assert read_csv("u.csv")[1][1] == pytest.approx(5000)
    line = "evolve --op Dxx --u0-data f.csv --bc Flux Flux --times 1 --mass m.csv"
    assert not run(line).stderr
    assert read_csv("m.csv")[1][1] == pytest.approx(200)


def test_files_that_disagree_need_a_domain():
    Path("f.csv").write_text("0,0\n0.3,0\n")
    Path("same.csv").write_text("0,1\n0.30000000000000004,1\n")
    Path("long.csv").write_text("0,1\n3,1\n")
    line = "solve --op Dxx --nonlinear -u^3 --bc Neumann 0"
    assert "on (0, 3)" in run(f"{line} --guess long.csv").stdout
    line += " --f-data f.csv --guess"
    assert "on (0, 0.3)" in run(f"{line} same.csv").stdout
    refusal = run(f"{line} long.csv", 2).stderr
    assert "f.csv covers (0.0, 0.3), but long.csv covers (0.0, 3.0); add --domain" in refusal
    for settled in ("--domain 0 0.2", "--nodes 0 0.1 0.2"):
        assert "on (0, 0.2)" in run(f"{line} long.csv {settled}").stdout


def test_a_table_is_piped_through():
    line = ["solve", "--op", "u''", "--f-data", "-", "--at", "0.5", "-o", "-"]
    result = CliRunner().invoke(app, line, input="x,f\n0,8\n1,8\n")
    assert np.loadtxt(result.stdout.split()[1:], delimiter=",") == pytest.approx([0.5, -1])
    assert "Read the standard input: 2 rows" in result.stderr


def test_a_saved_result_is_a_load_on_its_domain():
    run("solve --op Dxx --f 24 --domain 0 2 --save first")
    assert "a solution on (0.0, 2.0)" in run("solve --op Dxx --f-data first --save u").stdout
    assert fs.load("u")(1) == pytest.approx(5, rel=1e-8)  # x^4 - 4 x^3 + 8 x


@pytest.mark.parametrize("name", ["u.csv", "u.tsv", "u.XLSX"])
def test_a_table_reads_back_exactly_in_the_format_of_its_ending(name):
    run(f"solve --alpha 1.5 --lambda 2i --f 1 -o {name} --save u")
    x = np.arange(201) / 200
    assert fs.Samples.read(name) == fs.Samples(x, fs.load("u")(x))
    assert Path(name).read_bytes()[:2] == {"u.csv": b"x,", "u.tsv": b"x\t", "u.XLSX": b"PK"}[name]


def test_a_workbook_holds_numbers():
    run("eigs --op -Dxx --domain 0 pi -k 1 -o values.xlsx")
    names, row = openpyxl.load_workbook("values.xlsx").active.values
    assert names == ("n", "value")
    assert row == pytest.approx((1, 1))


def test_a_legacy_console_gets_legible_text():
    def printed(*line):
        result = CliRunner(charset="cp1252").invoke(app, line, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    sizes = ("--alpha", "1.5", "--elements", "2", "--degree", "2")
    assert r"\u0394.npz" in printed("history", "build", "Δ.npz", *sizes)
    summary = printed("solve", "--op", "(-Δ)^0.5 u", "--f", "1", "--elements", "2", "-o", "Δ.csv")
    assert summary.startswith("(-Laplacian)^0.5 u = 1")


@pytest.mark.parametrize(
    ("flags", "scheme"),
    [
        ("--elements 3 --solver structured", fs.Scheme(fs.Mesh.uniform(3), 4)),
        ("--nodes -1 0 2 --degree 2 3", fs.Scheme(fs.Mesh([-1, 0, 2]), [2, 3])),
        ("--elements 3 --test global", fs.Scheme(fs.Mesh.uniform(3), 4, "global")),
        ("--mesh kernel --elements 4", fs.Scheme(fs.Mesh.kernel_based(4, 0.5), 4)),
        ("--mesh kernel --elements 4 --mu 0.3", fs.Scheme(fs.Mesh.kernel_based(4, 0.3), 4)),
        (
            "--mesh geometric --elements 7 --ratio 3 --side both --layer-length 0.1 "
            "--layer-elements 2",
            fs.Scheme(fs.Mesh.geometric(7, 3, side="both", layer_length=0.1, layer_elements=2), 4),
        ),
        (
            "--elements 5 --fade 2 --keep border",
            fs.Scheme(fs.Mesh.uniform(5), 4, fading=fs.Fading(2, "border")),
        ),
    ],
)
def test_fixed_schemes(flags, scheme):
    run(f"solve --alpha 1.5 --f 1 {flags} --save u")
    u = fs.load("u")
    assert u.scheme == scheme
    assert (u.solver == "structured") == ("structured" in flags)


def test_a_history_store_is_used():
    run("history build blocks --alpha 3/2 --elements 8 --degree 5")
    run("solve --alpha 1.5 --f 1 --elements 6 --history blocks --save u")
    direct = fs.solve(D, 1, scheme=fs.Scheme(fs.Mesh.uniform(6), 4))
    assert fs.load("u")(0.4) == pytest.approx(direct(0.4), rel=1e-11)
    run("solve --alpha 1.6 --f 1 --elements 6 --history blocks", 2)


def test_a_fixed_scheme_is_estimated_on_request():
    line = "solve --op 'Laplacian(0.5)' --f 1 --elements 4 --output u.csv"
    assert "not computed" in run(line).stdout
    assert "not computed" not in run(f"{line} --estimate").stdout


def test_eigenvalues_and_modes():
    run("eigs --op -Dxx --domain 0 pi -k 3 --output v.csv --modes m.csv --plot m.svg")
    header, (n, values) = read_csv("v.csv")
    assert header == "n,value"
    assert_allclose(values, n**2, rtol=1e-8)
    header, (x, *modes) = read_csv("m.csv")
    assert header == "x,u1,u2,u3"
    assert_allclose(modes, np.sqrt(2 / pi) * np.sin(np.outer(n, x)), atol=1e-7)
    assert "-9.8696044" in run("eigs --alpha 2 --k 1").stdout


def test_one_mode_of_a_conjugate_pair_is_drawn():
    run("eigs --alpha 1.3 -k 5 --plot m.svg")
    picture = Path("m.svg").read_text(encoding="utf-8")
    assert set(re.findall(r"(u\d): ", picture)) == {"u1", "u2", "u4"}
    assert "u3, u5" in picture


def test_eigenvalues_with_a_weight():
    result = run("eigs --op -Dxx --weight 1/x^2 --domain 1 e -k 2 -o v.csv")
    assert result.stdout.startswith("-u'' = value (1/x^2) u")
    assert_allclose(read_csv("v.csv")[1][1], [0.25 + pi**2, 0.25 + 4 * pi**2], rtol=1e-8)


def test_eigenvalues_feel_a_marked_barrier():
    run("eigs --op '-Dxx + 1e5*(abs(x - 0.3) < 5e-5)' --breakpoints 0.29995 0.30005 -k 2 -o v.csv")
    assert_allclose(read_csv("v.csv")[1][1], [16.08351, 55.59642], rtol=1e-6)


def test_every_output_of_evolve():
    run(
        f"{HEAT} --times 0:0.2:3 --probe 0.25 0.5 --output u.csv --breakthrough b.csv --mass m.csv "
        "--plot 1.png --plot-breakthrough 2.png --plot-mass 3.pdf --plot-spacetime 4.png --save e"
    )
    decay = np.exp(-(pi**2) * np.array([0, 0.1, 0.2]))
    header, (x, *profiles) = read_csv("u.csv")
    assert header == "x,u(t=0),u(t=0.1),u(t=0.2)"
    assert_allclose(profiles, np.outer(decay, np.sin(pi * x)), atol=1e-6)
    header, (_, *curves) = read_csv("b.csv")
    assert header == "t,u(x=0.25),u(x=0.5)"
    assert_allclose(curves, np.outer([0.5**0.5, 1], decay), atol=1e-6)
    header, (t, mass) = read_csv("m.csv")
    assert header == "t,mass"
    assert_allclose(mass, 2 / pi * decay, atol=1e-6)
    assert_array_equal(fs.load("e").times, t)
    assert len(list(Path().glob("[1-4].*"))) == 4


def test_transport_on_a_clock_that_starts_late():
    Path("u0.csv").write_text("x,u\n0,25\n1,26\n")
    run(
        "evolve --alpha 2 --dispersion 0.5 --drift 3 --u0-data u0.csv --start 5 --times 6 "
        "--source '2*t + 3' --bc 't^2' 't^2 + 1' --output u.csv"
    )
    header, (x, u) = read_csv("u.csv")
    assert header == "x,u(t=6)"
    assert_allclose(u, x + 36, rtol=1e-6)


def test_a_source_without_t_is_steady():
    run("evolve --op Dxx --u0 0 --source 'sin(pi*x)' --start 3 --times 3.1 --at 0.5 -o u.csv")
    assert read_csv("u.csv")[1][1] == pytest.approx(-np.expm1(-0.1 * pi**2) / pi**2, rel=1e-6)


@pytest.mark.slow
def test_a_short_event_is_marked_on_the_users_clock():
    run(
        "evolve --op Dxx --u0 0 --source '1e6*sin(pi*x)*(5.03 < t < 5.030001)' --start 5 "
        "--time-breakpoints 5.03 5.030001 --times 5.1 --tol 1e-4 --at 0.5 -o u.csv"
    )
    assert read_csv("u.csv")[1][1] == pytest.approx(np.exp(-0.07 * pi**2), rel=1e-4)


def test_a_saved_run_is_continued_on_its_domain():
    run(f"{HEAT} --domain 0 2 --times 0.05 0.1 --save first")
    run("evolve --op Dxx --u0-data first --times 0.1 --save second")
    assert fs.load("second")[0](1.5) == pytest.approx(-np.exp(-0.2 * pi**2), rel=1e-5)
    assert "covers" in run("evolve --op Dxx --u0-data first --times 1 --domain 0 3", 2).stderr
    assert "saved" in run("evolve --op Dxx --u0-data first --times 1 --columns 2", 2).stderr
