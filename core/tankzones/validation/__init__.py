"""The sources' figures beside ours. The tests, ``tankzones validate`` and docs/validation.md share them."""

from tankzones.validation.checks import Check, checks
from tankzones.validation.layout import as_markdown, as_text

__all__ = ["Check", "as_markdown", "as_text", "checks"]
