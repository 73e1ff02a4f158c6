"""Data files, read as their flags say."""

from dataclasses import asdict, dataclass

from .._sampling.samples import Samples
from .flags import refuse
from .messages import tell
from .tables import label


@dataclass(frozen=True)
class TableFlags:
    columns: str | None
    header: bool | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    interpolation: str | None

    def read(self, path: str, domain: tuple[float, float], domain_given: bool) -> Samples:
        given = {name: value for name, value in asdict(self).items() if value is not None}
        data = Samples.read(path, **given)
        first, last = data.x[0], data.x[-1]
        left, right = domain
        if not domain_given and first <= left and right <= last and last - first > right - left:
            tell(
                f"Warning: the data cover {first:g} <= x <= {last:g}, but the domain is "
                f"({left:g}, {right:g}); to use them all, add --domain {label(first)} {label(last)}"
            )
        return data

    def refuse(self, reason: str) -> None:
        refuse({f"--{name}": value for name, value in asdict(self).items()}, reason)
