"""One plain sentence for each scenario."""

import math
from dataclasses import dataclass

from tankzones.catalog.thresholds import HUMAN_ZONES, UNITS
from tankzones.catalog.wording import LANGUAGES, distance, number, text
from tankzones.exposure.counts import Counts
from tankzones.exposure.layout import Layout
from tankzones.exposure.tally import Sum

_NAMED_TARGETS = 8
_NETWORKS = ("railway", "road", "waterway")


@dataclass(frozen=True)
class _Zone:
    """What a sentence needs to know of one zone. ``reached`` pairs a kind of stake with its sums."""

    code: str
    threshold: float
    unit: str
    metres: float
    leaves: bool
    is_lower_bound: bool
    past_extent: bool
    reached: tuple[tuple[str, list[float]], ...]


class Verdicts:
    def __init__(self, layout: Layout, counts: Counts) -> None:
        self._layout, self._counts = layout, counts
        self._zones = {code: layout.by_scenario(code) for code in (*HUMAN_ZONES, "indirect", "domino")}
        self._thresholds = layout.zones["threshold"].to_numpy(float)
        self._units = layout.zones["unit"].to_numpy(object)
        self._fenced = layout.site.boundary is not None

    def sentences(self, scenario: int, targets: tuple[str, ...]) -> tuple[str, ...]:
        """The verdict in each of ``LANGUAGES``.

        ``targets``: the tanks in its domino zone, the nearest first.
        """
        zones = {code: zone for code in self._zones if (zone := self._zone(code, scenario))}
        given = {code for code, (_, flags) in self._zones.items() if flags[scenario]}
        sentences = []
        for lang in LANGUAGES:
            clauses = [*self._on_people(zones, given, lang), *self._on_tanks(zones, given, targets, lang)]
            sentence = _say("clause_break", lang).join(clauses)
            sentences.append(f"{sentence[0].upper()}{sentence[1:]}.")
        return tuple(sentences)

    def _zone(self, code: str, scenario: int) -> _Zone | None:
        counts, row = self._counts, self._zones[code][0][scenario]
        if row < 0:
            return None
        sums = zip(counts.kinds, counts.sums[row].tolist(), strict=True)
        return _Zone(
            code,
            float(self._thresholds[row]),
            self._units[row],
            float(self._layout.metres[row]),
            bool(counts.leaves[row]),
            bool(counts.is_lower_bound[row]),
            any(counts.past_extent[row].tolist()),
            tuple((kind, own) for kind, own in sums if own[Sum.COUNT] and kind != "other_building"),
        )

    def _on_people(self, zones: dict[str, _Zone], given: set[str], lang: str) -> list[str]:
        harmful = [zones[code] for code in HUMAN_ZONES if code in zones]
        glass = zones.get("indirect")
        outer = glass or (harmful[-1] if harmful else None)
        if outer is None:
            return [_say("not_reached" if "SEI" in given else "not_given", lang)]
        missing = [] if "SEI" in given else [_say("no_sei", lang)]
        if not outer.leaves:
            sure = not missing and not any(zone.is_lower_bound for zone in zones.values())
            key = "stays" if sure and not ("domino" in zones and zones["domino"].leaves) else "zone_stays"
            return [_say(key, lang, zone=_name(outer, lang)) + _caveat(outer, lang), *missing]
        if not harmful or not harmful[-1].leaves:
            alone = not missing and not any(zone.is_lower_bound for zone in harmful)
            return [_say("only" if alone else "plain", lang, clause=self._reaches(outer, lang)), *missing]

        main, clauses = harmful[-1], [self._reaches(harmful[-1], lang), *missing]
        if main.code == "SEI" and len(harmful) > 1:
            clauses += self._lethal(harmful[-2], main, lang)
        if glass and {kind for kind, _ in glass.reached} - {kind for kind, _ in main.reached}:
            clauses.append(_say("reaches", lang, zone=_name(glass, lang), stakes=_stakes(glass, lang)))
        return clauses

    def _reaches(self, zone: _Zone, lang: str) -> str:
        if zone.reached:
            case = "reaches"
        elif not self._counts.kinds:
            case = "no_layers"
        else:
            case = "nothing_mapped" if zone.past_extent else "nothing"
        metres = distance(zone.metres, lang, "at_least" if zone.is_lower_bound else "")
        key = f"leaves_{case}" if self._fenced else case
        clause = _say(key, lang, zone=_name(zone, lang), stakes=_stakes(zone, lang), metres=metres)
        return clause if zone.reached else clause + _caveat(zone, lang)

    def _lethal(self, zone: _Zone, main: _Zone, lang: str) -> list[str]:
        if zone.reached:
            key = "lethal_reaches"
        elif self._fenced:
            key = "lethal_leaves" if zone.leaves else "lethal_stays"
        elif main.reached:
            key = "lethal_nothing"
        else:
            return []
        clause = _say(key, lang, level=_level(zone, lang), stakes=_stakes(zone, lang))
        return [clause if zone.reached else clause + _caveat(zone, lang)]

    def _on_tanks(
        self, zones: dict[str, _Zone], given: set[str], targets: tuple[str, ...], lang: str
    ) -> list[str]:
        if len(targets) > _NAMED_TARGETS:
            nearest = _listed(list(targets[: _NAMED_TARGETS - 3]), lang)
            return [_say("domino_many", lang, n=number(len(targets), lang, 0), tanks=nearest)]
        if targets:
            return [_say("domino", lang, tanks=_listed(list(targets), lang))]
        if "domino" in zones:
            key = "domino_none_kept" if self._layout.site.skipped else "domino_none"
            return [_say(key, lang) + _caveat(zones["domino"], lang)]
        return [_say("domino_not_reached", lang)] if "domino" in given else []


def _say(key: str, lang: str, **arguments: object) -> str:
    return text(f"verdict.{key}", lang, **arguments)


def _caveat(zone: _Zone, lang: str) -> str:
    return _say("lower_bound", lang) if zone.is_lower_bound else ""


def _level(zone: _Zone, lang: str) -> str:
    """A dose is known by its zone's code; its unit is no plain language."""
    return zone.code if zone.unit == UNITS["dose"] else f"{number(zone.threshold, lang)} {zone.unit}"


def _name(zone: _Zone, lang: str) -> str:
    return _say("zone_by_code" if zone.unit == UNITS["dose"] else "zone", lang, level=_level(zone, lang))


def _listed(items: list[str], lang: str) -> str:
    return items[0] if len(items) == 1 else _say("and", lang, first=", ".join(items[:-1]), last=items[-1])


def _stakes(zone: _Zone, lang: str) -> str:
    if not zone.reached:
        return ""
    stakes = _listed([_stake(kind, sums, lang) for kind, sums in zone.reached], lang)
    return _say("at_least", lang, stakes=stakes) if zone.past_extent or zone.is_lower_bound else stakes


def _stake(kind: str, sums: list[float], lang: str) -> str:
    length, route = (distance(max(round(sums[column], 2), 1), lang) for column in (Sum.LENGTH, Sum.ROUTE))
    if kind == "housing":
        return _housing(sums, lang)
    if kind == "public_building":
        return _counted(kind, sums[Sum.COUNT], lang)
    if kind not in _NETWORKS:
        return _say("own_line" if sums[Sum.LENGTH] else "own", lang, name=kind, length=length)
    if not sums[Sum.LENGTH]:
        return _say(f"the_{kind}", lang)
    return _say("tracks" if route != length else kind, lang, length=route, tracks=length)


def _housing(sums: list[float], lang: str) -> str:
    count, presumed, persons = sums[Sum.COUNT], sums[Sum.PRESUMED], math.ceil(round(sums[Sum.PERSONS], 3))
    if sums[Sum.AREAS]:
        words = _say("areas", lang)
    elif sums[Sum.HOUSES] < count:
        words = _counted("presumed_buildings" if presumed else "buildings", count, lang)
    elif 0 < presumed < count:
        return _counted("some_presumed", presumed, lang, homes=_counted("homes", count, lang))
    else:
        return _counted("presumed_homes" if presumed else "homes", count, lang)
    if not persons:
        return words
    return _counted("persons_at_least" if sums[Sum.UNKNOWN] else "persons", persons, lang, housing=words)


def _counted(key: str, count: float, lang: str, **arguments: str) -> str:
    return _say(f"{key}.{'one' if count == 1 else 'many'}", lang, n=number(count, lang, 0), **arguments)
