"""YAML files checked by pydantic, with messages that name the key."""

import re
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, model_validator

from windlife.errors import InputError, did_you_mean
from windlife.files import read_text


class Model(BaseModel):
    """Settings that reject unknown keys and never change."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if data is None:  # a heading whose keys are all commented out
            return {}
        for key, value in data.items() if isinstance(data, dict) else ():
            field = cls.model_fields.get(key)
            if field is None:
                known = ", ".join(cls.model_fields)
                hint = did_you_mean(str(key), cls.model_fields) or f" Known here: {known}."
                raise ValueError(f"unknown key '{key}'.{hint}")
            if isinstance(value, bool) and bool not in _types(field.annotation):
                raise ValueError(f"'{key}' cannot be {str(value).lower()}.")
        return data


def _types(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _types(inner)


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which PyYAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        None, None, f"'{key.value}' is given twice", key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


M = TypeVar("M", bound=BaseModel)


def load_yaml(path: Path, model: type[M]) -> M:
    return validate(read_yaml(path), model, str(path), path.parent)


def read_yaml(path: Path) -> Any:
    try:
        data = yaml.load(read_text(path).replace("\N{NO-BREAK SPACE}", " "), Loader=_Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        raise InputError(f"{path}, line {line}: {error.problem}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not YAML: {error}") from None
    if data is None:
        raise InputError(f"{path} holds no settings.")
    return data


def validate(data: Any, model: type[M], source: str, folder: Path) -> M:
    """Check ``data``. Relative paths in it start at ``folder``."""
    try:
        return model.model_validate(data, context={"folder": folder})
    except ValidationError as error:
        problems = [_describe(item) for item in error.errors()]
        raise InputError(f"{source}: " + "\n  ".join(problems)) from None


def resolve(name: str | Path, info: ValidationInfo) -> Path:
    """A path in a settings file, made absolute from that file's folder."""
    folder: Path = (info.context or {}).get("folder", Path())
    return (folder / Path(name).expanduser()).resolve()


def shipped_or_file(name: str, shipped: str, info: ValidationInfo) -> str:
    if name == shipped:
        return name
    path = resolve(name, info)
    if not path.is_file():
        raise ValueError(f"there is no file {path}.{did_you_mean(name, [shipped])}")
    return str(path)


def _describe(error: Any) -> str:
    # Union tags are written <like this>, so that they can be told from keys.
    key = ".".join(
        str(part) for part in error["loc"] if not re.fullmatch(r"<.*>|\[key\]", str(part))
    )
    if error["type"] == "value_error":
        message = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        message = "is missing."
    else:
        message = re.sub(r" or instance of \w+", "", error["msg"].removeprefix("Input "))
        message = f"{message}, not {error['input']!r}."
    return f"{key}: {message}" if key else message
