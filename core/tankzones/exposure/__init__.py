"""Zones against stakes and tanks: counts, severity, domino links and verdicts."""

from tankzones.exposure.assessor import Assessment, Assessor

__all__ = ["Assessment", "Assessor"]
