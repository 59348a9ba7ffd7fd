"""The check on whole-number arguments of public functions."""

from numbers import Integral

from irregulator.core.errors import InputError


def checked_integer(value: object, name: str, least: int) -> int:
    """`value` as an int, or an `InputError` that calls it `name`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)
