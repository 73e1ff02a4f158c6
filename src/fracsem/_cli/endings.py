"""What the ending of a file's name promises, so that no file is written under a false one."""

import os
from pathlib import Path

PICTURES = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff", "webp")
TABLES = ("csv", "tsv", "xlsx")
ARCHIVES = ("fracsem", "npz", "zip")
NEUTRAL = ("txt", "dat")
UNWRITTEN = (
    *("xls", "xlsm", "xlsb", "ods", "numbers", "doc", "docx", "odt", "pptx", "rtf"),
    *("npy", "mat", "h5", "hdf", "hdf5", "nc", "parquet", "feather", "arrow", "pkl", "pickle"),
    *("rds", "rdata", "sav", "dta", "db", "sqlite", "vtk", "vtu", "fits", "fig"),
    *("json", "jsonl", "xml", "html", "htm", "yaml", "yml", "toml", "tex", "md"),
    *("gif", "bmp", "ps", "emf", "mp4", "gz", "bz2", "xz", "zst", "7z", "tar"),
)
KNOWN = {*PICTURES, *TABLES, *ARCHIVES, *UNWRITTEN}


def ending(path: str) -> str:
    return Path(path).suffix.lower().removeprefix(".")


def names_a_file(text: str) -> bool:
    return text == "-" or ending(text) in (*KNOWN, *NEUTRAL) or os.path.isfile(text)  # noqa: PTH113


def check_picture(flag: str, path: str) -> None:
    if ending(path) not in PICTURES:
        raise ValueError(
            f"{flag} {path!r} names no picture format; end it in one of {_listed(PICTURES)}"
        )


def check_table(flag: str, path: str) -> None:
    _refuse_other_formats(flag, path, "a table", TABLES)


def check_archive(flag: str, path: str) -> None:
    _refuse_other_formats(flag, path, "a result for fracsem.load", ARCHIVES)


def _refuse_other_formats(flag: str, path: str, what: str, own: tuple[str, ...]) -> None:
    if ending(path) in KNOWN.difference(own):
        rivals = {"--plot": PICTURES, "--output": TABLES, "--save": ARCHIVES}
        hint = "".join(f", or use {f}" for f, endings in rivals.items() if ending(path) in endings)
        raise ValueError(
            f"{flag} writes {what}, but {path!r} names another format; end it in one of "
            f"{_listed(own)}{hint}"
        )


def _listed(endings: tuple[str, ...]) -> str:
    return ", ".join(f".{known}" for known in endings)
