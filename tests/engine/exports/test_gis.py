import pkgutil
import warnings

import pytest

import engine
from tests.deposits import graded


@pytest.mark.parametrize(("extension", "writer"), [("gpkg", "pyogrio.raw.ogr_write"), ("tif", "rasterio.Affine")])
def test_an_export_is_quiet_but_silences_no_one_else(tmp_path, monkeypatch, recwarn, extension, writer):
    """The warning stands for one that another thread gives meanwhile."""
    real = pkgutil.resolve_name(writer)

    def warning_meanwhile(*given, **more):
        warnings.warn_explicit("from elsewhere", UserWarning, "elsewhere.py", 1)
        return real(*given, **more)

    monkeypatch.setattr(writer, warning_meanwhile)
    engine.export(engine.plan(graded(tmp_path, 0), "pit"), tmp_path / f"pit.{extension}")
    shown = {str(each.message) for each in recwarn if not issubclass(each.category, DeprecationWarning)}
    assert shown == {"from elsewhere"}
