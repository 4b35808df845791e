"""Coordinate systems, which are named and compared but never converted."""

import re
from typing import Any

_CODE_OR_WKT = re.compile(r"\s*([A-Za-z]+:\d+\s*$|[A-Z_]+\[)")


def parse_crs(text: str) -> Any:
    """As Rasterio holds it; None unless it is a known code or WKT. GDAL would try other text as a file or address."""
    import rasterio

    try:
        with rasterio.Env():
            return rasterio.CRS.from_string(text) if _CODE_OR_WKT.match(text) else None
    except ValueError:
        return None


def same_crs(first: str, second: str) -> bool:
    """True if it cannot be told. Without the extra "gis", only two EPSG codes can be told apart."""
    try:
        one, other = parse_crs(first), parse_crs(second)
    except ImportError:
        one = other = None
    if one and other:
        if one == other:
            return True
        code = one.to_epsg()
        return code is not None and code == other.to_epsg()
    codes = [re.search(r"EPSG\W+(\d+)\W*$", text, re.IGNORECASE) for text in (first, second)]
    return len({code[1] for code in codes if code}) < 2
