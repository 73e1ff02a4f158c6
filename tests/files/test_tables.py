import csv
import io

import numpy as np
import pytest

from fracsem._files.tables.source import MAX_BYTES
from fracsem._sampling.samples import Samples

EXPECTED = Samples([0, 0.5, 2], [1.5, -0.002, 1250])
ROWS = "0,1.5\n0.5,-0.002\n2,1250\n"
SPACED = ROWS.replace(",", " ")
CONTINENTAL = ROWS.replace(",", ";").replace(".", ",")
WIDE = "site,Depth (m),µg/l,pH\nA,0,1.5,\nB,0.5,-0.002,n/a\nC,2,1250,7\n"
DAYS = "0.0e0;3.0e0;4.9e1\n-1;0.1;0.4\n0;0.2;0.5\n1;0.3;0.6\n"
WEEKS = "0;3;7;14\n5;10;20;30\n15;11;21;31\n25;12;22;32\n"
INDEXED = "0,0,1.5\n1,0.5,-0.002\n2,2,1250\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Samples.read(path, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        SPACED,
        CONTINENTAL,
        CONTINENTAL.replace(";", "\t"),
        CONTINENTAL.replace(";", "  "),
        ROWS.replace(",", " , "),
        ROWS.replace(",", "\t"),
        ROWS.replace("\n", "\r"),
        ROWS.replace("\n", ",,\r\n,,,\r\n\r\n") + "\x1a",
        "sep=;\nx;y\n" + CONTINENTAL,
        "Run 3 of 2024\nTemperature,20,C\n\nx,y\nm,kg\n" + ROWS + "\nSource: well 7\n",
        "Tracer test;\n;\nx;y\n" + CONTINENTAL,
        "# 1,2\n% 3,4\n! 5,6\n0,1.5 # first\n// 0.2,9\n0.5,-0.002\n2,1250",
        "x,49\n" + ROWS,
        "3\n" + SPACED,
        " 0.0D+00\t 1.5d0\n 5.0D-01  -2.0D-3\n 2.\t\t+1.25E3\n",
        "2,1250\n.5,−0.002\n0,1.5\n",
        '"x","y, total"\n"0","1,5"\n"0,5","-0,002"\n"2","1.250,0"\n',
        "0;1,5\n0,5;-0,002\n2;1\xa0250\n",
        "x,y,remark\n0,1.5,fine\n0.5,-0.002,\n2,1250,too high\n",
        ROWS + "* estimated\nSource: survey, 2020\nSmith et al., 2020\nn = 3\n",
        SPACED + "† see page 3\nSource: survey, 2020\n",
        "0,1.5#peak\n0.5,-0.002 #dip 2\n2,1250,#end\n",
        "x,y,remark\n0,1.5\n0.5,-0.002,see note 3\n2,1250\n",
        "x,y\n0,1.5,\n0.5,-0.002,low\n2,1250,\n",
        "x y\n0 1.5 as on day 3\n0.5 -0.002\n2 1250 (estimated)\n",
        "| x | y |\n|---|---|\n| 0 | 1.5 |\n| 0.5 | -0.002 |\n| 2 | 1250 |\n",
    ],
)
def test_layouts_read_alike(read, text):
    assert read(text) == EXPECTED


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL])
@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("label", ["#2", "Well\n2", 'a "deep"\n\n# one', "# 2, 3;\t4"])
def test_a_label_keeps_its_row(read, delimiter, quoting, place, label):
    rows = [["A", 0, 1.5, "dry"], ["B", 0.5, -0.002, "wet"], ["C", 2, 1250, "dry"]]
    rows[place][0], rows[place][3] = label, "see\nnote 3"
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting)
    writer.writerows([["site", "Depth\n(m)", "y", "remark"], *rows])
    assert read(text.getvalue(), columns=("Depth (m)", "y")) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        '"1",0,1.5\n"#2",0.5,-0.002\n"3",2,1250\n',
        '"%a",0,1.5\n"!b",0.5,-0.002\n"//c",2,1250\n',
        "well,x,y\n#1,0,1.5\n#2,0.5,-0.002\n#2b,2,1250\n",
        "#1 run of 3 in 2024\nA 0 1.5\n#2 0.5 -0.002\nC 2 1250\n",
        "1,0,1.5\n#2,0.2,9\n3,0.5,-0.002\n4,2,1250\n",
        'A,0,1.5\n#B,0.2,9\n"# dry, again",,\n# a, "quote\nC,0.5,-0.002\nD,2,1250\n',
        'A,0,1.5,5" pipe\nB,0.5,-0.002,3" pipe\nC,2,1250,"open\n',
    ],
)
def test_labels_are_told_from_comments(read, text):
    assert read(text, columns=(2, 3)) == EXPECTED


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_read_alike(read, encoding):
    assert read(ROWS.encode(encoding)) == EXPECTED
    assert read(WIDE.encode(encoding), columns=(2, "µg/l")) == EXPECTED


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (WIDE, {"columns": (2, 3)}),
        (WIDE, {"columns": "2,3"}),
        (WIDE, {"columns": "depth (M), @3"}),
        ('"Depth, m","Salt, g"\n' + ROWS, {"columns": "Salt, g"}),
        ("Depth, m;Salt, g\n" + CONTINENTAL, {"columns": "Depth, m,Salt, g"}),
        ("Depth, m,Salt, g\n" + ROWS, {"columns": ("Depth, m", "Salt, g")}),
        ("x,y\n,3\n-1,\n0,1.5\n0.2,NaN\n0.5,-0.002\n1,#N/A\n2,1250\n3,-", {"skip_missing": True}),
        ("x,y\n0.5,-0.002\n2,1250\n0,1.5\n", {"sort": True}),
        ("Well 1 #2,0,1.5\nWell 1 #3,0.5,-0.002\nWell 2 #1,2,1250\n", {"columns": (2, 3)}),
        ("x,y\n" + ROWS, {"columns": "y", "header": True}),
        ("0,1\n" + ROWS, {"header": True}),
        ("# x y\n" + SPACED, {"columns": ("x", "y")}),
        ("x (m) y [kg]\n" + SPACED, {"columns": "y [kg]"}),
        ("A title, with, commas\n" + ROWS, {"header": False}),
        (ROWS.replace(",", ":"), {"delimiter": ":"}),
        (ROWS.replace(",", "\t"), {"delimiter": "tab"}),
        (CONTINENTAL.replace("1250", "1.250"), {"decimal": ","}),
        (("x,масса\n" + ROWS).encode("cp1251"), {"columns": "масса", "encoding": "cp1251"}),
    ],
)
def test_options_settle_the_reading(read, text, options):
    assert read(text, **options) == EXPECTED


@pytest.mark.parametrize(
    "options",
    [
        {"columns": "49"},
        {"columns": "1,49"},
        {"columns": (1, "49")},
        {"columns": 3, "header": True},
        {"columns": "@3", "header": True},
    ],
)
def test_a_header_of_numbers(read, options):
    assert read(DAYS, **options) == Samples([-1, 0, 1], [0.4, 0.5, 0.6])


@pytest.mark.parametrize("columns", [None, "f", 3, ("z", "f"), (2, 3)])
@pytest.mark.parametrize(
    "text",
    [
        ",z,f\n" + INDEXED,
        "Unnamed: 0,z,f\n" + INDEXED,
        "index,z,f\n" + INDEXED,
        '"","z","f"\n"1",0,1.5\n"2",0.5,-0.002\n"3",2,1250\n',
        '"z" "f"\n"1" 0 1.5\n"2" 0.5 -0.002\n"3" 2 1250\n',
        '"z","f"\n"a",0,1.5\n"b",0.5,-0.002\n"c",2,1250\n',
        "     z         f\n0  0.0     1.500\n1  0.5    -0.002\n2  2.0  1250.000\n",
    ],
)
def test_a_row_index_is_not_x(read, text, columns):
    assert read(text, columns=columns) == EXPECTED


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (",x,f\n7,0,1.5\n3,0.5,-0.002\n9,2,1250\n", "f"),
        ("x\tf\n1\t0\t1.5\n2\t0.5\t-0.002\n3\t2\t1250\n", "f"),
        ("z\tf\n1\t0\t1.5\n2\t0.5\t-0.002\n3\t2\t1250\n", 3),
        ("| | x | f |\n|-:|-:|-:|\n| 0 | 0 | 1.5 |\n| 1 | 0.5 | -0.002 |\n| 2 | 2 | 1250 |", "f"),
        (",f\n" + ROWS, "f"),
        (",g,f\n0.0,7,1.5\n0.5,8,-0.002\n2.0,9,1250\n", "f"),
        ("     g       f\nz\n0.0  7     1.5\n0.5  8  -0.002\n2.0  9    1250\n", "f"),
    ],
)
def test_x_is_found_beside_an_index_or_in_it(read, text, columns):
    assert read(text, columns=columns) == EXPECTED


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("0,1,2\n1,2,3\n2,3,4\n", "1,2"),
        ("1,2,3\n2,4,6\n3,6,9\n", "2"),
        ("0,100\n1,5.0\n2,0.25\n", None),
        ("0,100\n3,0.0123\n4,0.000614\n", None),
        ("0,100\n1,0\n2,0\n", None),
        ("0,1\n0.5,0.01\n1,0.005\n", None),
        ("0,1,2\n0.1,1.1,2.3\n0.3,1.4,2.8\n0.5,1.6,3.5\n", 2),
        ("Tracer test\n1 5 7\n2 6 9\n3 8 10\n", 2),
        ("0,0\n0,1\n1,1\n1,0\n", None),
    ],
)
def test_an_ordinary_first_row_is_data(read, text, columns):
    rows = [line.replace(",", " ").split() for line in text.splitlines() if line[0].isdigit()]
    assert read(text, columns=columns) == Samples(*np.array(rows, float).T[:2])


def test_a_header_of_small_numbers_is_read_once_it_is_settled(read):
    assert read(WEEKS, columns="@2", header=True) == Samples([5, 15, 25], [10, 11, 12])
    assert read(WEEKS, columns="7") == Samples([5, 15, 25], [20, 21, 22])


@pytest.mark.parametrize("columns", [None, "u", ("x", "u")])
def test_real_and_imaginary_columns_are_joined(read, columns):
    text = "x,u_real,u_imag\n0.0,1.0,2.0\n1.0,3.0,-4.0\n"
    assert read(text, columns=columns) == Samples([0, 1], [1 + 2j, 3 - 4j])
    assert read(text, columns="u_imag") == Samples([0, 1], [2, -4])


def test_sorting_leaves_an_ordered_jump_alone(read):
    text = "x,y\n2,5\n1,4\n1,0\n0,1\n"
    assert read(text, sort=True) == read(text) == Samples([0, 1, 1, 2], [1, 0, 4, 5])


def test_open_files_and_the_standard_input(monkeypatch):
    for file in (io.StringIO("\ufeff" + ROWS), io.BytesIO(ROWS.encode("utf-16"))):
        assert Samples.read(file) == EXPECTED
        assert not file.closed
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(ROWS.encode())))
    assert Samples.read("-") == EXPECTED
    with pytest.raises(ValueError, match=r"the open file: .*limit of 32 MB"):
        Samples.read(io.BytesIO(bytes(MAX_BYTES + 1)))


@pytest.mark.parametrize("factor", [1, 1 - 2j])
def test_numpy_output_is_read_to_the_last_bit(read, factor):
    x = np.linspace(-1, 1, 500)
    text = io.StringIO()
    np.savetxt(text, np.column_stack([x, factor * np.exp(x)]), header="x y")
    samples = read(text.getvalue(), interpolation="cubic")
    assert samples == Samples(x, factor * np.exp(x), "cubic")


def test_three_decimals_after_a_point_are_not_taken_for_thousands(read):
    assert read("1.000,2.500\n2.000,3.125\n") == Samples([1, 2], [2.5, 3.125])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "holds no data"),
        ("x\n1\n2\n", {}, "no rows with two numbers.*line 3.*--delimiter"),
        ("x,y\n0,1\n", {}, "line 2 is the only row"),
        ("x,a,b\n0,1,2\n1,2,3\n", {}, "3 columns, headed 'x', 'a', 'b' on line 1.*--columns 1,2"),
        ("u,x\n" + ROWS, {}, "'x' is the second.*--columns 2,1"),
        (WIDE, {"columns": "2,salt"}, "no column 'salt'.*'pH' on line 1"),
        (WIDE, {"columns": (2, 4)}, "line 2, column 4: the cell is empty"),
        (ROWS, {"columns": "0,1"}, "no column '0'.*counted from 1"),
        (ROWS, {"columns": (2, 2)}, "both column 2"),
        ("x,y,y\n0,1,2\n1,2,3\n", {"columns": "y"}, "@2 or @3"),
        (DAYS, {"columns": (1, 2)}, "line 1 .* header of numbers.*--header.*--no-header"),
        (DAYS, {"columns": "3", "header": True}, "@2 or @3"),
        (DAYS, {"columns": 49, "header": True}, "write the name as '49'"),
        ("0;49;126\n5;1;2\n15;2;1\n", {"columns": 2}, "line 1 .* header of numbers"),
        ("the depth and the mass\n" + SPACED, {"header": True}, "header may be line 1 .* line 2"),
        ("1;1,250\n2;3,500\n", {}, "line 1: the ',' in '1,250'.*--decimal ,.*--decimal ."),
        ("1;980\n2;1.250\n", {}, "line 2: the '.' in '1.250'"),
        ("1\t980\n2\t1.250\n", {}, "line 2: the '.' in '1.250'"),
        ("0,5;980\n1,5;1.250\n", {}, "line 2: the '.' in '1.250'"),
        ("0,5;1\n1.5;2\n", {}, "line 2, column 1: '1.5' is not a number if ','"),
        ("x,y\n0,5,1,5\n1,5,2,5\n", {"columns": (1, 2)}, "commas may be splitting numbers"),
        ("x,y\n0,980\n1,1,250\n", {}, "line 2 .* 2 of the 3 cells that line 3"),
        ("-1,n/a\n" + ROWS, {}, "line 1, column 2: 'n/a' is not a finite number"),
        ("-1\n" + ROWS, {}, "line 1 .* 1 of the 2 cells"),
        ("O.1,3\n" + ROWS, {}, "line 1 .* has 'O.1' where"),
        ("x,y\nlost,3\n" + ROWS, {}, "line 2 .* has 'lost' where"),
        ("0,1\n#N/A,2\n2,3\n", {}, "line 2, column 1: '#N/A'"),
        (ROWS + "3,1e999\n", {}, "line 4, column 2: '1e999' is not a finite number"),
        (ROWS + "nan,nan\n", {}, "line 4, column 1: 'nan'"),
        (WIDE + "Total,2.5,1251.498,7\n", {"columns": "2,3"}, "line 5 .* sums up"),
        (ROWS + "\n1,7\n3,7\n", {}, "line 5: x = 1 follows x = 2 on line 3.*--sort"),
        (ROWS + "2,7\n2,8\n", {}, "line 5: x = 2 follows x = 2 on line 4.*only two rows"),
        (ROWS + "2,7\n1,8\n", {"sort": True}, "line 3 and line 4 share x = 2"),
        (ROWS + '"#3",3\n', {}, "line 4, column 1: '#3'"),
        ('0,1,"\n1,2,"\n2,3,dry\n3,4,dry\n', {}, "line 1 opens a quote"),
        ('x,y\n0,1\n1,2,"dry\n2,3\n', {}, "line 3 opens a quote"),
        (ROWS + "lost,3\n", {}, "line 4, column 1: 'lost'"),
        (ROWS + "about 3,3\n", {}, "line 4, column 1: 'about 3'"),
        (ROWS + "3*,3\n", {}, "line 4, column 1: '3"),
        (ROWS + "3,2.O\n", {"skip_missing": True}, "line 4, column 2: '2.O'"),
        ("0 1 2 fine\n1 3 fine\n2 1 2 fine\n", {"columns": 2}, "line 2 .* 3 of the 4 cells"),
        ("0,980,fine\n1,1,250,fine\n", {"columns": 2}, "line 1 .* 3 of the 4 cells"),
        (",z,c\n3,0,1\n7,1,2\n8,2,3\n", {"columns": "c"}, "number the rows.*--columns 2,3"),
        (",z,a,b\n0,0,1,2\n1,2,2,3\n", {"columns": "b"}, "number the rows.*--columns 2,4"),
        (",a,b\n0,0,1\n1,2,2\n", {"columns": "a"}, "number the rows.*--columns 1,2"),
        ("x y\n1 1.5 0.1\n3 2.5 0.2\n", {"columns": "x,y"}, "no column 'x'"),
        ("x,y\n1,1,5\n2,2,5\n", {}, "commas may be splitting numbers"),
        (WEEKS, {"columns": "3"}, "line 1 .* header of numbers"),
        ("2024-01-01,10:00,1\n2024-01-02,11:00,2\n", {"columns": 2}, "both column 2"),
        (WEEKS, {"columns": 3}, "line 1 .* header of numbers"),
        ("0;3;7\n5;9;2\n10;1;8\n15;7;3\n", {"columns": "3"}, "'3' .* also tops column 2"),
        ("0;49\n5;0.15\n15;0.03\n", {}, "line 1 .* header of numbers"),
        ("0;49\n0;15\n5;30\n9;12\n", {}, "line 1 .* header of numbers"),
        ("0,1\n0.1,7.0\n0.2,7.5\n0.3,7.7\n", {}, "line 1 .* header of numbers"),
        (ROWS, {"sheet": 1}, "--sheet.* has no effect"),
        (ROWS, {"time_unit": "days"}, "--time-unit.* has no effect"),
        ("0,1\n1+2j,3\n", {}, "line 2: x = 1.2j is complex"),
        (b"PK\x03\x04....", {}, "zip archive cannot be read"),
        (bytes(64), {}, "not text"),
        (WIDE.encode("cp1252"), {"encoding": "utf-8"}, "line 1: .* is not utf-8.*--encoding"),
        (ROWS, {"encoding": "klingon"}, "--encoding.*'klingon'"),
    ],
)
def test_doubt_and_damage_are_explained(read, content, options, message):
    with pytest.raises(ValueError, match=f"data.csv: .*{message}"):
        read(content, **options)


@pytest.mark.parametrize(
    "options",
    [{"columns": (1, 2, 3)}, {"columns": 1.5}, {"header": 0}, {"delimiter": ""}, {"decimal": ";"}],
)
def test_bad_options_are_named(read, options):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(options))} .*must be"):
        read(ROWS, **options)


def test_missing_and_oversized_files_are_refused(tmp_path):
    path = tmp_path / "big.csv"
    with pytest.raises(FileNotFoundError, match=r"cannot read .*big\.csv"):
        Samples.read(path)
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 32 MB"):
        Samples.read(path)
