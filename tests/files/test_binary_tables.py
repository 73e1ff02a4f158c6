"""Workbooks, and the files of MATLAB and NumPy."""

import io
import struct
import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from fracsem import Samples
from fracsem._files.tables import matlab, source, workbook
from fracsem._files.tables.writing import has_room, writer_for

X, Y = np.array([0, 1 / 4, 2]), np.array([1.5, -2e-9, 1.25])
EXPECTED, MATRIX = Samples(X, Y), np.column_stack([X, Y])
ROWS = MATRIX.tolist()


def saved(save):
    file = io.BytesIO()
    save(file)
    file.seek(0)
    return file


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def mat(**variables):
    return saved(lambda file: savemat(file, variables, do_compression=True))


def npy(array):
    return saved(lambda file: np.save(file, array))


@pytest.mark.parametrize(
    ("file", "options"),
    [
        (xlsx(Notes=[["By A. N."]], Data=[["Well 7"], [], ["x", "y"], *ROWS, ["* dry"]]), {}),
        (xlsx(A=[[0, 1], [1, 2]], B=ROWS), {"sheet": "b"}),
        (xlsx(A=[[0, 1], [1, 2]], B=ROWS), {"sheet": 3}),
        (xlsx(A=[[None, "z", "f"], *([i, *row] for i, row in enumerate(ROWS))]), {"columns": "f"}),
        (xlsx(A=[["x", "y"], *ROWS, [3], [4, "#N/A"]]), {"skip_missing": True}),
        (xlsx(A=[[0, "1,5"], *ROWS[1:]]), {"decimal": ","}),
        (
            xlsx(A=[[name, *row] for name, row in zip(["A", "#2", "C\nD"], ROWS, strict=True)]),
            {"columns": (2, 3)},
        ),
        (xlsx(A=[["x", "y"], ["#1", 7], *ROWS, ["# 3", 4, 5]]), {}),
        (mat(c=Y, t=X), {}),
        (mat(c=Y, t=X[:, None], note="dry", flow=3.0), {"columns": "c"}),
        (mat(c=Y, t=X, other=X), {"columns": ("t", "c")}),
        (mat(river={"time": X, "conc": Y, "site": "A"}), {"columns": "time,conc"}),
        (mat(up={"t": X, "c": Y}, down={"t": X, "c": -Y}), {"columns": "up.t,up.c"}),
        (mat(data=np.column_stack([X, -Y, Y])), {"columns": 3}),
        (mat(t=np.append(X, 3), c=np.append(Y, np.nan)), {"skip_missing": True}),
        (npy(MATRIX), {}),
        (npy(MATRIX.T), {}),
        (npy(MATRIX[[1, 2, 0]].astype(">f8")), {"sort": True}),
        (npy(np.rec.fromarrays([Y, X], names="f,x")), {"columns": "f"}),
        (saved(lambda file: np.savez_compressed(file, f=Y, x=X)), {}),
    ],
)
def test_formats_read_alike(file, options):
    assert Samples.read(file, **options) == EXPECTED


@pytest.mark.parametrize(
    "x",
    [
        (datetime(2024, 1, 2), datetime(2024, 1, 2, 6, 30)),
        (time(1), time(7, 30)),
        (timedelta(hours=20), timedelta(hours=26.5)),
    ],
)
def test_the_dates_of_a_workbook(x):
    file = xlsx(A=[["t", "c"], [x[0], 1], [x[1], 2]])
    assert Samples.read(file, time_unit="hours") == Samples([0, 6.5], [1, 2])


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        (xlsx(A=ROWS, B=ROWS), {}, "several of the sheets .*'A', 'B'.*--sheet"),
        (xlsx(A=ROWS), {"sheet": "C"}, "no sheet 'C'"),
        (xlsx(A=[*ROWS, [3, "=1/0"]]), {}, "sheet 'A': line 4, column 2 .* never calculated"),
        (xlsx(A=ROWS), {"delimiter": ";"}, "no effect on a workbook"),
        (xlsx(A=[[1, 0, 1], ["#2", 1, 2], [3, 2, 3]]), {}, "line 2 .* data or a comment"),
        (xlsx(A=[*ROWS, ["#DIV/0!", "#DIV/0!"]]), {}, "line 4, column 1: '#DIV/0!'"),
        (mat(c=X**2, t=X), {}, "cannot tell which is x"),
        (mat(c=Y, t=X, z=X), {"columns": "c"}, "cannot tell which is x"),
        (mat(c=Y, t=X), {"columns": "t,salt"}, "'salt' does not name .*'c' of 3"),
        (mat(c=Y, t=X[:2]), {"columns": "t,c"}, "one length"),
        (mat(x=X, c=[1, np.nan, 2]), {}, "element 2: .*--skip-missing"),
        (io.BytesIO(mat(c=Y, t=X).read()[:-9]), {}, "cut short"),
        (io.BytesIO(b"MATLAB 7.3".ljust(124) + b"\0\2IM"), {}, "-v7"),
        (npy(np.array([{}, {}])), {}, "never unpickled"),
        (npy(np.ones((3, 9))), {"columns": (1, 2)}, "more columns than rows"),
        (npy(X), {}, "two vectors"),
        (
            io.BytesIO(
                npy(MATRIX).read().replace(b"(3, 2), }" + b" " * 10, b"(30000000000, 2), }")
            ),
            {},
            "cut short",
        ),
    ],
)
def test_doubt_and_damage_are_explained(file, options, message):
    with pytest.raises(ValueError, match=message):
        Samples.read(file, **options)


def test_sizes_are_checked_before_unpacking(monkeypatch):
    for module in (source, matlab):
        monkeypatch.setattr(module, "MAX_UNPACKED_BYTES", 10_000)
    zeros = np.zeros(2000)
    for file in (mat(s={"c": zeros}), xlsx(A=ROWS), saved(lambda f: np.savez_compressed(f, zeros))):
        with pytest.raises(ValueError, match="unpacks to more than the limit"):
            Samples.read(file)


def test_a_struct_that_claims_a_huge_size_is_refused():
    content = saved(lambda file: savemat(file, {"s": {"inner": {"c": Y}}})).read()
    head, _, tail = content.rpartition(struct.pack("=4i", 5, 8, 1, 1))
    with pytest.raises(ValueError, match="cut short"):
        Samples.read(io.BytesIO(head + struct.pack("=4i", 5, 8, 10**5, 10**5) + tail))


def test_empty_cells_count_toward_the_limit(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_CELLS", 1000)
    with pytest.raises(ValueError, match="limit of 1,000 cells"):
        Samples.read(xlsx(A=[{"ALM": 1}]))


def test_a_written_name_stays_text_and_a_sheet_has_its_limit():
    write = writer_for("u.xlsx")
    with zipfile.ZipFile(saved(lambda file: write([("=1+1", X)], file))) as archive:
        assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")
    assert has_room("u.xlsx", 2**20 - 1, 2**14)
    assert not has_room("u.xlsx", 2**20, 1)
