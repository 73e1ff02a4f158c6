"""A function of x from a file: a table, read as its flags say, or a saved result."""

from dataclasses import dataclass

from .._files.archive import is_archive
from .._files.tables import Request, read_points, source_name
from .._formulas import Formula, parse_data
from .._model import checks
from .._model.operators import Derivative
from .._model.point_mass import PointMass
from .._results.solution import Solution
from .._results.storage import load
from .._sampling.samples import INTERPOLATIONS, UNCHOSEN, Samples
from .._solvers.arguments import UNIT_INTERVAL, checked_domain
from .endings import names_a_file
from .flags import refuse
from .tables import label


@dataclass(frozen=True)
class Data:
    function: Samples | Solution | Formula | complex | PointMass
    origin: str = ""
    """A line for the summary on what was read."""
    name: str = ""
    """The name of the file."""

    @property
    def default_domain(self) -> tuple[float, float]:
        return common_domain(self)

    def check_against(self, domain: tuple[float, float], domain_given: bool) -> None:
        """Refuse a domain of the user's that reaches beyond a saved result."""
        if domain_given and isinstance(self.function, Solution):
            first, last = self.function.domain
            if not first <= domain[0] < domain[1] <= last:
                raise ValueError(
                    f"the saved result covers {self.function.domain}, but the domain is {domain}; "
                    "leave --domain out or give a part of that interval"
                )


def common_domain(*given: Data | None) -> tuple[float, float]:
    """Return the domain for a run without ``--domain``: that of its files, or else (0, 1)."""
    files = {d.name: d.function for d in given if d and isinstance(d.function, Samples | Solution)}
    try:
        # An operator from flags holds only formulas, so any other can stand in for it.
        return checked_domain(UNIT_INTERVAL, Derivative(), files)
    except ValueError:
        if len(files) < 2:
            raise
    covers = (f"{name} covers {f.domain}" for name, f in files.items())
    raise ValueError(f"{', but '.join(covers)}; add --domain A B with an interval that all cover")


@dataclass(frozen=True)
class TableFlags:
    columns: str | None
    header: bool | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None
    time_unit: str | None
    date_order: str | None
    skip_missing: bool
    sort: bool
    interpolation: str | None

    def read(self, flag: str, formula: str | None, path: str | None) -> Data:
        """What ``flag`` or its twin that ends in ``-data`` gives."""
        if path is None:
            function = _parsed(flag, formula or "")
            self._refuse(f"says how to read a file; add {flag}-data FILE or leave it out")
            return Data(function)
        if is_archive(path):
            self._refuse(f"says how to read a table, but {path!r} is a saved result")
            return _saved(path)
        options = vars(self).copy()
        given = options.pop("interpolation")
        kind = (
            UNCHOSEN if given is None else checks.choice("--interpolation", given, INTERPOLATIONS)
        )
        points = read_points(path, Request(**options))
        name = source_name(path)
        return Data(Samples(points.x, points.y, kind), f"Read {name}: {points}", name)

    def _refuse(self, reason: str) -> None:
        switches = {"skip_missing": self.skip_missing or None, "sort": self.sort or None}
        options = vars(self) | switches
        refuse({"--" + name.replace("_", "-"): value for name, value in options.items()}, reason)


PLAIN = TableFlags(None, None, None, None, None, None, None, None, False, False, None)


def _parsed(flag: str, text: str) -> Formula | complex | PointMass:
    try:
        return parse_data(text, name=flag)
    except ValueError:
        if not names_a_file(text):
            raise
    raise ValueError(f"{flag} takes a formula; to read the file {text!r}, give it to {flag}-data")


def _saved(path: str) -> Data:
    saved = load(path)
    if isinstance(saved, Solution):
        return Data(saved, f"Read {path}: a solution on {saved.domain}", path)
    if isinstance(saved, tuple):
        raise ValueError(f"{path!r} holds a system; give a table of one component, from --output")
    if not saved:
        raise ValueError(f"{path!r} holds no profile; give another file")
    last = saved[-1]
    origin = f"Read {path}: the profile at t = {label(saved.times[-1])} on {last.domain}"
    return Data(last, origin, path)
