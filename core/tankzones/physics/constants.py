"""Physical constants and the array type. docs/architecture.md has the glossary of variable names."""

from typing import Any, TypeAlias

# Arrays that broadcast together. A plain number will do for any of them, which numpy's own types cannot say.
Array: TypeAlias = Any

GRAVITY = 9.81  # m/s²
ATMOSPHERE = 101_325.0  # Pa
ZERO_CELSIUS = 273.15  # K
