"""The fields by which a surface can be coloured."""

import re
from collections.abc import Iterable

from .arrays import Array, lengths
from .options import Options
from .results import InputError
from .surface import Surface

# No species can have this name.
SPEED = "|u|"
# These describe the surface, not the flow.
GEOMETRY = ("normal", "on_rim")
SUPERSCRIPTS = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹"


def key_of(field: str) -> str:
    return SPEED if field in ("speed", "velocity") else field


def stored_name(species: str, names: list[str]) -> str:
    """A species with the name of a built-in field has the prefix data_, as often as it needs."""
    if species not in ("on_rim", "harmonic_velocity", "speed"):
        return species
    pattern = re.compile(f"(data_)+{species}")
    return max(filter(pattern.fullmatch, names), key=len, default=species)


def scalars_for(field: str) -> list[str]:
    """What a surface must carry beside its velocity."""
    return [] if key_of(field) == SPEED else [field]


def has_field(field: str, names: Iterable[str]) -> bool:
    return set(scalars_for(field)) <= set(names)


def check_field(field: str, names: Iterable[str]) -> None:
    names = list(dict.fromkeys(names))
    if not has_field(field, names):
        known = ["speed", *(name for name in names if name not in (*GEOMETRY, "velocity"))]
        raise InputError(f"There is no field {field!r}. The fields are: {', '.join(known)}.")


def fields_of(surface: Surface) -> dict[str, Array]:
    fields = surface.scalars | {SPEED: lengths(surface.velocity)}
    fields = {name: values.astype(float) for name, values in fields.items()}
    fields[SPEED] *= surface.top_speed
    return fields


def typeset(unit: str) -> str:
    """Turns raised characters, as in s⁻¹, into formulas, since the font lacks most of them."""
    if "$" in unit or "\\" in unit:
        return unit
    plain = str.maketrans(SUPERSCRIPTS, "+-0123456789")
    return re.sub(f"[{SUPERSCRIPTS}]+", lambda match: f"$^{{{match[0].translate(plain)}}}$", unit)


def label_of(key: str, options: Options) -> str:
    name = r"speed $|\mathbf{u}|$" if key == SPEED else key
    if options.unit:
        return f"{name} ({typeset(options.unit)})"
    # Without a unit, nothing else would tell that the values were changed.
    return name if options.factor == 1 else f"{name} × {options.factor:g}"
