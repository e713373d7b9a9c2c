"""Which phenomena each tank has, and why it has not the others."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from tankzones.catalog.methods import methods
from tankzones.catalog.problems import Problem
from tankzones.catalog.products import Product
from tankzones.catalog.wording import Message
from tankzones.physics.oil import propensity
from tankzones.site.model import VESSEL_PHENOMENA
from tankzones.site.settings import Settings

NO_PRODUCT = Product("", {}, {}, "none", False)
APPLIES, FOREIGN = "", "foreign"
"""``FOREIGN``: a phenomenon of another kind of equipment, which is not worth listing."""
_NEEDS_LIQUID = ("boilover", "thin_layer_boilover", "tank_fire", "bleve")
_PROPENSITY_LIMIT = 0.6


def decide(tanks: Mapping[str, np.ndarray], settings: Settings) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Each tank's class of like tanks; and by phenomenon and class, why it is left out, or ``APPLIES``."""
    studied = np.ones(len(tanks["id"]), dtype=bool)
    if settings.only is not None:
        studied = pd.Index(tanks["id"]).isin(settings.only)
    traits = [
        *(tanks[name] for name in ("product", "kind", "roof", "vents", "phenomena")),
        tanks["mass_t"] == 0,
        tanks["bund_id"] != "",
        studied,
    ]
    key = np.zeros(len(studied), dtype=np.int64)
    for trait in traits:
        codes, distinct = pd.factorize(trait)
        key = key * len(distinct) + codes
    _, firsts, classes = np.unique(key, return_index=True, return_inverse=True)
    examples = list(zip(*(trait[firsts] for trait in traits), strict=True))
    reasons = {name: [_reason(name, settings, *example) for example in examples] for name in methods()}
    return classes, {name: np.array(found, dtype=object) for name, found in reasons.items()}


def _reason(
    phenomenon: str,
    settings: Settings,
    code: str,
    kind: str,
    roof: str,
    vents: bool,
    listed: str,
    empty: bool,
    in_bund: bool,
    studied: bool,
) -> str:
    if (kind == "vessel") != (phenomenon in VESSEL_PHENOMENA) or (phenomenon == "bund_fire" and in_bund):
        return FOREIGN
    if not studied:
        return "not_studied"
    if listed and phenomenon not in listed.split(","):
        return "not_listed"
    reason = "no_bund" if phenomenon == "bund_fire" else APPLIES
    if not listed:
        reason = reason or _by_rule(phenomenon, settings.catalogue.get(code, NO_PRODUCT), roof, vents)
    if not reason and empty and phenomenon in _NEEDS_LIQUID:
        return "empty"
    selected = settings.phenomena is None or phenomenon in settings.phenomena
    return reason if selected or reason not in (APPLIES, "no_bund") else "not_selected"


def _by_rule(phenomenon: str, product: Product, roof: str, vents: bool) -> str:
    if phenomenon in ("boilover", "thin_layer_boilover"):
        if product.boilover == "none":
            return "miscible" if product.miscible else "stated_none" if product.own else "too_fluid"
        applies = (product.boilover == "classic") == (phenomenon == "boilover")
        return APPLIES if applies else f"is_{product.boilover}"
    if phenomenon in ("pressurisation", "tank_explosion") and roof == "external_floating":
        return "open_roof"
    if phenomenon == "pressurisation" and vents:
        return "vents"
    if phenomenon == "tank_explosion" and not product.explosion:
        return "not_volatile"
    return "not_liquefied" if phenomenon == "bleve" and not product.liquefied else APPLIES


def product_doubts(settings: Settings) -> Iterator[Problem]:
    """The user's products that are said not to boil over, despite their propensity factor."""
    names = ("boiling_point", "boiling_start", "boiling_end", "viscosity")
    for product in settings.catalogue.values():
        if product.own and product.boilover == "none" and all(name in product.values for name in names):
            factor = float(propensity(*(product.values[name] for name in names)))
            if factor >= _PROPENSITY_LIMIT:
                yield Problem(Message("scenarios.propensity", product=product.code, value=factor))
