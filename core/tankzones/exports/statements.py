"""The sentences that every output must say in the same way."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from tankzones.catalog.problems import Problem
from tankzones.catalog.wording import text

if TYPE_CHECKING:
    from tankzones.result import Result


def title(result: Result) -> str:
    return result.settings.title or text("exports.title", result.settings.lang)


def date(result: Result) -> str:
    return result.created.strftime("%d/%m/%Y" if result.settings.lang == "fr" else "%Y-%m-%d")


def skipped_name(problem: Problem, lang: str) -> str:
    """The tank's id, or where to find one that has none."""
    if problem.tank or problem.row is None:
        return problem.tank or problem.file
    return text("catalog.place.row", lang, value=problem.row)


def skipped_names(skipped: Iterable[Problem], lang: str) -> list[str]:
    return list(dict.fromkeys(skipped_name(problem, lang) for problem in skipped))


def skipped_banner(result: Result, public: bool = False) -> str:
    """The warning that the study is incomplete; empty if it is whole."""
    if not result.skipped:
        return ""
    lang = result.settings.lang
    if public:
        return text("exports.skipped.public", lang)
    return text("exports.skipped.banner", lang, names=skipped_names(result.skipped, lang))


def warnings(result: Result) -> list[str]:
    return list(dict.fromkeys(notice.text(result.settings.lang) for notice in result.notices))


def credits(result: Result) -> list[str]:
    return list(dict.fromkeys(record.credit for record in result.inputs if record.credit))


def conventions(result: Result) -> list[str]:
    """How to read this study's distances."""
    distances, settings = result.distances, result.settings
    keys = ["centre"]
    if (distances["measured_from"] == "edge").any():
        keys.append("edge")
    if (distances["bound"] != "").any():
        keys.append("bounds")
    short_fires = distances["unit"].astype(str).str.endswith("·s").any()
    if short_fires and "dose" not in settings.threshold_set.zones["domino"].values:
        keys.append("short_fire_domino" if settings.short_fire_domino else "no_short_fire_domino")
    if (distances["phenomenon"] == "tank_fire").any():
        keys.append("raised_flame")
    return [text(f"exports.convention.{key}", settings.lang) for key in keys]
