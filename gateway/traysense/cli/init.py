"""`traysense init`."""

from pathlib import Path
from typing import Annotated

import typer

from traysense import examples
from traysense_schemas.errors import InputError


def init(
    name: Annotated[str | None, typer.Argument(help="The example. Leave it out for a list.")] = None,
) -> None:
    """Write an example configuration, NAME.toml, in this folder."""
    names = examples.names()
    if name is None:
        width = max(map(len, names))
        for each in names:
            print(f"{each:<{width}}  {examples.summary(each)}")
        return
    if name not in names:
        raise InputError(f"There is no example '{name}'. Choose from {', '.join(names)}.")
    path = Path(f"{name}.toml")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(examples.text(name))
    except FileExistsError:
        raise InputError(f"{path}: already exists, and is left as it is") from None
    except OSError as fault:
        raise InputError(f"{path}: cannot be written: {fault.strerror}") from fault
    print(f"Wrote {path}. Next: traysense check {path}")
