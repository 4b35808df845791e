import subprocess
import sys

import pytest

import engine


def test_the_public_names_are_listed_before_they_are_imported_and_come_with_a_star():
    script = """
import sys, engine
assert set(engine.__all__) <= set(dir(engine)) and "numpy" not in sys.modules
from engine import *
print(load.__module__, Plan.__name__)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["engine.loading", "Plan"], done.stderr


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="module 'engine' has no attribute 'lod'"):
        _ = engine.lod
