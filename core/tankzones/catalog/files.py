"""Access to the data files that ship with the package."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

DATA = Path(__file__).parent / "data"


@cache
def load(name: str) -> dict[str, Any]:
    """The content of ``data/<name>.toml``. It is shared between callers: do not change it."""
    return tomllib.loads((DATA / f"{name}.toml").read_text(encoding="utf-8"))
