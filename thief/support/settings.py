"""Strict settings objects, and one readable message when a value does not fit."""

import re
import reprlib
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from thief.support.errors import InputError, Setting, suggest


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        if isinstance(values, Mapping):
            valid = [field.alias or name for name, field in cls.model_fields.items()]
            for key in values:
                if key not in valid:
                    raise ValueError(f"unknown key '{key}'. {suggest(str(key), valid)}")
        return values


SettingsT = TypeVar("SettingsT", bound=Settings)


def validate(kind: type[SettingsT], values: Any, *, source: str, section: str = "") -> SettingsT:
    """Build `kind` from `values`, which stand under `section` of `source`. With no source, a caller names the key."""
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(str(part) for part in (section, *first["loc"]) if part != "")
        if first["type"] == "value_error":
            cause = first["msg"].removeprefix("Value error, ")
        elif first["type"] == "missing":
            cause = "this key is required."
        else:
            cause = f"{first['msg'].replace('Input should', 'should')}, not {reprlib.repr(first['input'])}."
        if key and not source:
            raise InputError(Setting(key), f": {cause}") from None
        raise InputError(": ".join(part for part in (source, key, cause) if part)) from None


def distinct(values: list[Any]) -> list[Any]:
    for value in values:
        if values.count(value) > 1:
            raise ValueError(f"{value!r} is listed twice. Remove one.")
    return values


def time_of_day(value: Any) -> str:
    found = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", value) if isinstance(value, str) else None
    if not found:
        raise ValueError(f'{value!r} is not a time of day. Write it in quotes, such as "11:30".')
    return f"{found[1]:0>2}:{found[2]}"


def _name_or_function(value: Any) -> Any:
    # Left to the union, any fault would be reported as "should be a string".
    if not isinstance(value, str) and not callable(value):
        raise ValueError(f"should be a name, such as custom.ideas.mine for a function of yours, not {value!r}.")
    return value


# The name of one of ours, a dotted name, or in Python the function itself.
Function = Annotated[str | Callable[..., Any], BeforeValidator(_name_or_function)]
# Always HH:MM, so that times compare as text.
TimeOfDay = Annotated[str, BeforeValidator(time_of_day)]
# Names become folders, shell arguments and DVC keys.
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]
Names = Annotated[list[Name], Field(min_length=1), AfterValidator(distinct)]
