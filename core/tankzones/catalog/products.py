"""The product catalogue, and users' own products."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from tankzones.catalog.files import load
from tankzones.catalog.problems import InputError, Problem, unknown_name
from tankzones.catalog.wording import LANGUAGES, Message

BOILOVER_KINDS = ("classic", "thin_layer", "none")
_REQUIRED = {"density": "density = 850", "boilover": 'boilover = "classic"', "explosion": "explosion = true"}
_FLAGS = ("explosion", "liquefied", "miscible")
_RISING = (("boiling_start", "boiling_end"), ("boiling_point", "critical_temperature"))


@dataclass(frozen=True)
class Product:
    """``values`` holds the numeric properties that are known, those of the vapour stand-in included."""

    code: str
    labels: Mapping[str, str]
    values: Mapping[str, float]
    boilover: str
    explosion: bool
    vapour: str = ""
    liquefied: bool = False
    miscible: bool = False
    worst_of: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    own: bool = False

    @property
    def density(self) -> float:
        """Of the liquid at 15 °C [kg/m³]."""
        return self.values["density"]

    def label(self, lang: str) -> str:
        return self.labels[lang]


def load_products(own: Mapping[str, Mapping[str, Any]] | None = None, file: str = "") -> dict[str, Product]:
    """The built-in products by code, followed by the ``[products.*]`` tables of the study named ``file``."""
    built_in = load("products")["products"]
    products = {code: _product(code, entry, own=False) for code, entry in built_in.items()}
    problems = []
    for code, entry in (own or {}).items():
        faults = list(_faults(code, entry))
        problems += [Problem(message, file, field=f"products.{code}{key}") for key, message in faults]
        if not faults:
            products[code] = _product(code, _inherit(code, entry), own=True)
    if problems:
        raise InputError(problems)
    return products


def _inherit(code: str, entry: Mapping[str, Any]) -> dict[str, Any]:
    return {**load("products")["products"].get(entry.get("like"), {}), "label": code, **entry}


def _product(code: str, entry: Mapping[str, Any], own: bool) -> Product:
    given = {**load("products")["vapours"].get(entry.get("vapour"), {}), **entry}
    name = entry["label"]
    return Product(
        code=code,
        labels={lang: str(name.get(lang, code) if isinstance(name, dict) else name) for lang in LANGUAGES},
        values={key: float(value) for key, value in given.items() if key in load("properties")},
        boilover=entry["boilover"],
        explosion=entry["explosion"],
        vapour=entry.get("vapour", ""),
        liquefied=entry.get("liquefied", False),
        miscible=entry.get("miscible", False),
        worst_of=tuple(entry.get("worst_of", ())),
        aliases=tuple(entry.get("aliases", ())),
        own=own,
    )


def _faults(code: str, entry: Mapping[str, Any]) -> Iterator[tuple[str, Message]]:
    if not isinstance(entry, Mapping):
        yield "", Message("catalog.wrong_type", value=repr(entry), example=f"[products.{code}]")
        return
    if code in load("products")["products"]:
        yield "", Message("catalog.product_exists", name=code)
    faults = [(f".{key}", fault) for key, value in entry.items() if (fault := _value_fault(key, value))]
    yield from faults
    if faults:
        return
    whole = _inherit(code, entry)
    for key, example in _REQUIRED.items():
        if key not in whole:
            yield f".{key}", Message("catalog.missing_key", example=example)
    for low, high in _RISING:
        if low in whole and high in whole and whole[low] >= whole[high]:
            yield f".{low}", Message("catalog.product_order", low=low, high=high)


def _value_fault(key: str, value: Any) -> Message | None:
    data, properties = load("products"), load("properties")
    choices = {
        "like": [code for code, entry in data["products"].items() if "worst_of" not in entry],
        "vapour": list(data["vapours"]),
        "boilover": list(BOILOVER_KINDS),
    }
    if key in properties:
        low, high = properties[key]["range"]
        if type(value) in (int, float) and low <= value <= high:
            return None
        limits = {"low": float(low), "high": float(high), "unit": properties[key]["unit"]}
        return Message("catalog.out_of_range", value=repr(value), **limits)
    if key in choices:
        return None if value in choices[key] else unknown_name(str(value), choices[key])
    if key in _FLAGS:
        fits, example = isinstance(value, bool), f"{key} = true"
    elif key == "aliases":
        fits = isinstance(value, list | tuple) and all(isinstance(alias, str) for alias in value)
        example = 'aliases = ["HVO"]'
    elif key == "label":
        fits, example = isinstance(value, str | dict), 'label = "HVO 100"'
    else:
        return unknown_name(key, [*properties, *choices, *_FLAGS, "aliases", "label"])
    return None if fits else Message("catalog.wrong_type", value=repr(value), example=example)
