import io

import pytest

from fracsem import Samples


def read(cells, delimiter=",", **options):
    rows = [f"{cell}{delimiter}{i + 0.5}\n" for i, cell in enumerate(cells.split("|"))]
    return Samples.read(io.StringIO(f"when{delimiter}c\n" + "".join(rows)), **options)


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("cells", "options", "x"),
    [
        ("2024-02-28|2024-03-01|2025-02-28", {}, [0, 2, 366]),
        ("2024-03-01|2024-02-28", {"time_unit": "hours"}, [0, 48]),
        ("2024-01-01|2024-01-01 06:00|2024-01-02T12:00:00", {}, [0, 0.25, 1.5]),
        ("2024-03-31T01:00+01:00|2024-03-31T03:00+02:00", {"time_unit": "hours"}, [0, 1]),
        ("2024-01-01T00:00Z|2024-01-01T00:00-0130", {"time_unit": "minutes"}, [0, 90]),
        ("01.02.2024|13.02.2024", {}, [0, 12]),
        ("2/1/2024 12:00 AM|2/13/2024 12:00 PM", {}, [0, 12.5]),
        ("01/02/2024|01/03/2024", {"date_order": "dmy"}, [0, 29]),
        ("01/02/24|01/03/24", {"date_order": "mdy"}, [0, 1]),
        ("31-Jan-24|2 February 2024", {}, [0, 2]),
        ("Wed 31st Jan 2024|Friday February 2nd 2024", {}, [0, 2]),
        ("2024-Jan-31|Feb-02-2024", {}, [0, 2]),
        ("20240131|20240202", {"date_order": "ymd"}, [0, 2]),
        ("31.12.69|01.01.70", {"date_order": "dmy"}, [0, 1]),
        ("9:30|11:00|23:45", {}, [0, 1.5, 14.25]),
        ("0:00:01.5|25:00:02", {"time_unit": "seconds"}, [0, 90000.5]),
    ],
)
def test_dates_become_elapsed_time(cells, options, x, delimiter):
    assert read(cells, delimiter, **options).x.tolist() == x


@pytest.mark.parametrize(
    "text",
    [
        "date,time,c\n2024-01-01,06:00,1\n2024-01-02,18:00,2\n",
        "when c\n2024-01-01 06:00 1\n2024-01-02 18:00 2\n",
        "                 when  c\n0 2024-01-01 06:00:00  1\n1 2024-01-02 18:00:00  2\n",
    ],
)
@pytest.mark.parametrize("columns", [None, "c"])
def test_a_date_takes_the_clock_beside_it(text, columns):
    assert Samples.read(io.StringIO(text), columns=columns) == Samples([0, 1.5], [1, 2])


def test_columns_with_gaps_share_their_origin():
    text = "day,a,b\n2024-01-01,,\n2024-01-02,1,\n2024-01-03,2,3\n2024-01-05,,4\n"
    a, b = (Samples.read(io.StringIO(text), columns=c, skip_missing=True) for c in "ab")
    assert (a, b) == (Samples([1, 2], [1, 2]), Samples([2, 4], [3, 4]))


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ("01/02/2024|01/03/2024", {}, "line 2: .* 2024-02-01 or 2024-01-02.*--date-order dmy"),
        ("20240131|20240202", {}, "line 2: .* a date or a number.*--date-order ymd"),
        ("13/01/2024|01/14/2024", {}, "line 3: '01/14/2024' is no date"),
        ("2023-02-28|2023-02-29", {}, "line 3: '2023-02-29' is no date"),
        ("2024-01-01|soon|2024-01-03", {}, "line 3: 'soon' is not a date"),
        ("2024-01-01T10:00Z|2024-01-01T11:00", {}, "line 3: .* a time zone"),
        ("22:00|23:00|0:30|1:30", {"sort": True}, "line 4: .* midnight"),
        ("12:30|45:10", {}, "line 3: '45:10' is no time of day"),
    ],
)
def test_doubtful_dates_are_refused(cells, options, message):
    with pytest.raises(ValueError, match=message):
        read(cells, **options)
