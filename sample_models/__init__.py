"""The bundled samples: the papers' small examples, and synthetic deposits made from a seed.

Each has a project file in this folder. Its block model is written beside a copy of that file on first use.
"""

import hashlib
import shutil
import tempfile
from pathlib import Path

import platformdirs

DEFAULT = "porphyry"
SAMPLES = {
    "porphyry": "Synthetic copper-gold porphyry in hilly country, about 100,000 blocks",
    "gold": "Synthetic gold deposit on the grid and economics of Djilani's case study",
    "study": "Synthetic study: costs by rock, a recovery curve, limits, stockpiles and finance",
    "ramazan": "Ramazan and Dagdelen, figure 1: a section of 16 blocks",
    "roman": "Roman and Gutjahr (1973), figure 1: a section of 48 blocks",
    "djilani-grades": "Djilani (1997), figure 31: a section of grades with no prices",
    "djilani-korobov": "Djilani (1997), figure 6: a section of 32 blocks",
    "djilani-trap": "Djilani (1997), figure 8: two ore blocks that do not pay together",
}

_HERE = Path(__file__).parent


def write(name: str, folder: Path) -> Path:
    """Write a sample's project file and block model into `folder`, and return the project file."""
    from sample_models import gold, papers, porphyry, study

    makers = {"porphyry": porphyry.blocks, "gold": gold.blocks, "study": study.blocks}
    blocks = makers[name]() if name in makers else papers.blocks(name)
    blocks.write_csv(folder / f"{name}.csv")
    return Path(shutil.copyfile(_HERE / f"{name}.toml", folder / f"{name}.toml"))


def project_file(name: str) -> Path:
    """The sample's project file in the user's cache, or in a temporary folder if that cannot be written."""
    sources = b"".join(path.read_bytes() for path in sorted([*_HERE.glob("*.py"), _HERE / f"{name}.toml"]))
    folder = platformdirs.user_cache_path("highwall") / "samples" / f"{name}-{hashlib.sha256(sources).hexdigest()[:12]}"
    cached = folder / f"{name}.toml"
    if cached.is_file():
        return cached
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as parent:
            draft = Path(parent, "sample")
            draft.mkdir()
            write(name, draft)
            draft.rename(folder)
    except OSError:
        if not cached.is_file():  # Another process may have won the race to rename.
            return write(name, Path(tempfile.mkdtemp(prefix="highwall-")))
    return cached
