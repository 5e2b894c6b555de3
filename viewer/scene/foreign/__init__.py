"""Other programs' location files. Each is shown the way up that its program shows it."""

from ...errors import InputError, shown, warn


def other_formula(name: str, value: object) -> InputError:
    return InputError(f"{name} {shown(value)} is another fractal; Brotscope draws only z² + c and its Julia sets.")


def mention_distortion(name: str) -> None:
    warn(f"the file's {name} is ignored: pixels stay square.")
