"""Which phenomena each tank has, by which method, and how far they reach."""

from tankzones.scenarios.collection import Scenarios, compute
from tankzones.scenarios.comparison import compare
from tankzones.scenarios.fields import Intensity

__all__ = ["Intensity", "Scenarios", "compare", "compute"]
