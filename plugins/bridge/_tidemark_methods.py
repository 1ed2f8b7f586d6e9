"""Finds a plugin's methods, their functions and their parameters."""

from __future__ import annotations

import inspect
import numbers
import re
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

# How many arguments Tidemark passes to each function. Any later ones are its parameters.
ARGUMENTS = {
    "embed": 2,
    "detect": 1,
    "embed_noise": 2,
    "detect_noise": 1,
    "generate": 3,
    "apply": 2,
    "encode": 2,
    "decode": 1,
    "encode_clip": 2,
    "decode_clip": 1,
    "measure": 2,
}
MODEL_ARGUMENTS = {"generate": 2, "invert": 1}
MODEL_FACTS = (
    "noise_shape",
    "image_size",
    "num_frames",
    "fps",
    "reads_prompts",
    "weights_hash",
    "device",
)
BIT_FUNCTIONS = ("encode", "decode", "encode_clip", "decode_clip")
SCALARS = (int, float, str)
LONGEST = 10_000
# These stand beside a method's parameters in experiments and key files.
RESERVED = ("name", "algorithm_name", "label", "version", "fingerprint", "plugin")
# What a plugin writes decides nothing. src/plugin-loader/named-files.ts has the same rule.
OUTPUT = re.compile(r"(log|out|output|save|cache|tmp|temp|debug)(_?(file|dir|folder|path|to))?")


class MistakeError(Exception):
    """The plugin broke the contract. The message continues a sentence about the function."""


def has(entry: Any, function: str) -> bool:
    return callable(getattr(entry, function, None))


def is_bare_class(entry: Any) -> bool:
    """Whether a class was listed in place of an object of it."""
    return inspect.isclass(entry) and any(
        inspect.isfunction(inspect.getattr_static(entry, name, None)) for name in ARGUMENTS
    )


def is_metric(entry: Any) -> bool:
    return has(entry, "measure")


def is_model(entry: Any) -> bool:
    """It does not read noise_shape, which may load the weights."""
    return has(entry, "invert") or inspect.getattr_static(entry, "noise_shape", None) is not None


def lists_of(module: ModuleType) -> dict[str, list[Any]]:
    given = {name: getattr(module, name, []) for name in ("WATERMARKS", "ATTACKS")}
    # A plugin may use these names for something else, such as a list of names.
    for name, belongs in (("METRICS", is_metric), ("MODELS", is_model)):
        found = getattr(module, name, [])
        if any(belongs(each) for each in (found if isinstance(found, (list, tuple)) else [found])):
            given[name] = found
    for name, entries in given.items():
        if not isinstance(entries, (list, tuple)):
            raise MistakeError(f"found that {name} is no list. Write {name} = [Mine()].")
    return {
        name: [each() if is_bare_class(each) else each for each in entries]
        for name, entries in given.items()
    }


def functions_of(entry: Any, list_name: str) -> list[str]:
    """Beside a detector, encode and decode are the plugin's own helpers."""
    if list_name == "MODELS":
        return [name for name in MODEL_ARGUMENTS if has(entry, name)]
    found = [name for name in ARGUMENTS if has(entry, name)]
    if list_name == "METRICS":
        return [name for name in found if name == "measure"]
    may_decode = list_name == "WATERMARKS" and not {"detect", "detect_noise"} & set(found)
    helpers = ["measure"] if may_decode else ["measure", *BIT_FUNCTIONS]
    return [name for name in found if name not in helpers]


def arguments_of(entry: Any, list_name: str, function: str) -> list[inspect.Parameter]:
    """Those after Tidemark's own."""
    try:
        given = list(inspect.signature(getattr(entry, function)).parameters.values())
    except (TypeError, ValueError):
        return []
    return given[(MODEL_ARGUMENTS if list_name == "MODELS" else ARGUMENTS)[function] :]


def fits_json(value: Any, depth: int = 2) -> bool:
    if isinstance(value, (list, tuple)):
        fits = all(fits_json(each, depth - 1) for each in value)
        return fits and depth > 0 and len(value) <= LONGEST
    if isinstance(value, (int, float)):
        return abs(value) <= 2**53
    return value is None or (isinstance(value, str) and len(value) <= LONGEST)


def parameters_of(entry: Any, list_name: str, function: str) -> list[inspect.Parameter]:
    """The arguments whose default is a number, a boolean, text, None or a list of those."""
    others = [
        each
        for name in functions_of(entry, list_name)
        for each in arguments_of(entry, list_name, name)
    ]

    def is_parameter(argument: inspect.Parameter) -> bool:
        if isinstance(argument.default, SCALARS):
            return True
        # None or a list that could be no parameter is left to the plugin, and not refused.
        defaults = [each.default for each in others if each.name == argument.name]
        agree = all(fits_json(each) and each == argument.default for each in defaults)
        is_named = argument.kind != argument.POSITIONAL_ONLY
        return fits_json(argument.default) and agree and is_named and argument.name not in RESERVED

    return [each for each in arguments_of(entry, list_name, function) if is_parameter(each)]


def default_files(entry: Any, list_name: str) -> Iterator[Path]:
    """The files of arguments whose default is a Path. Those are no parameters."""
    for function in functions_of(entry, list_name):
        for each in arguments_of(entry, list_name, function):
            is_file = isinstance(each.default, Path) and each.default.is_file()
            if is_file and not OUTPUT.fullmatch(each.name.lower()):
                yield each.default.resolve()


def facts_of(entry: Any, functions: list[str]) -> dict[str, Any]:
    """What the object says of itself."""
    types: dict[str, type] = {"name": str, "citation": str, "score_name": str}
    if "decode" in functions:
        types["message_length"] = numbers.Number
    if "measure" in functions:
        types |= {"unit": str, "higher_is_better": object}
    given = {name: getattr(entry, name) for name in types if hasattr(entry, name)}
    return {name: value for name, value in given.items() if isinstance(value, types[name])}


def notes_of(entry: Any) -> dict[str, list[str]]:
    """A plugin may use the name for something other than sentences."""
    notes = getattr(entry, "notes", None)
    are_sentences = isinstance(notes, (list, tuple)) and all(isinstance(n, str) for n in notes)
    return {"notes": list(notes)} if notes and are_sentences else {}


def describe_parameters(entry: Any, list_name: str) -> list[dict[str, Any]]:
    parameters: dict[str, dict[str, Any]] = {}
    for function in functions_of(entry, list_name):
        for each in parameters_of(entry, list_name, function):
            found = parameters.setdefault(each.name, {"name": each.name, "default": each.default})
            if found["default"] != each.default:
                raise MistakeError(
                    f"found two defaults of the parameter {each.name}: "
                    f"{found['default']!r} and {each.default!r}. Give every function the same one."
                )
            if each.annotation in (int, "int"):
                found["integer"] = True
    return list(parameters.values())


def describe(entry: Any, list_name: str) -> dict[str, Any]:
    """A model is asked for the rest only when it is used, since that may load its weights."""
    functions = functions_of(entry, list_name)
    found = {**facts_of(entry, functions), "functions": functions}
    if list_name == "MODELS":
        return {**found, "parameters": []}
    return {**found, **notes_of(entry), "parameters": describe_parameters(entry, list_name)}


def describe_model(entry: Any) -> dict[str, Any]:
    """Its `defaults` take the place of those in its functions' signatures."""
    facts = {name: member_of(entry, name) for name in MODEL_FACTS}
    defaults = member_of(entry, "defaults")
    stated = defaults if isinstance(defaults, dict) else {}
    return {
        **{name: value for name, value in facts.items() if value is not None},
        **({} if facts["device"] is None else {"device": str(facts["device"])}),
        **notes_of(entry),
        "parameters": [
            {**each, "default": stated.get(each["name"], each["default"])}
            for each in describe_parameters(entry, "MODELS")
        ],
    }


def member_of(entry: Any, name: str) -> Any:
    """Unlike getattr with a default, this does not hide an AttributeError inside a property."""
    is_declared = inspect.getattr_static(entry, name, None) is not None
    return getattr(entry, name) if is_declared else None


def like(default: Any, value: Any) -> Any:
    """JSON has no tuples, and does not tell 2.0 from 2."""
    if isinstance(default, (list, tuple)) and isinstance(value, list):
        models = default if len(default) == len(value) else [next(iter(default), None)] * len(value)
        items = [like(model, each) for model, each in zip(models, value, strict=True)]
        return tuple(items) if isinstance(default, tuple) else items
    return float(value) if isinstance(default, float) and type(value) is int else value


def settings_for(
    entry: Any, list_name: str, function: str, given: dict[str, Any]
) -> dict[str, Any]:
    parameters = parameters_of(entry, list_name, function)
    return {each.name: like(each.default, given[each.name]) for each in parameters}
