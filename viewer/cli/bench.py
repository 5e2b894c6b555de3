"""`brotscope bench`"""

from typing import Any

import click

from . import options


@click.command()
@options.device
def command(**flags: Any) -> int:
    """Time this device and check its answers, in under a minute. Please send us what it prints."""
    import platform

    from .. import __version__
    from ..devices.pools import open_pool
    from .trials import TRIALS

    click.echo(f"Brotscope {__version__}, Python {platform.python_version()}, {platform.platform()}")
    backend, failures = options.take_backend(flags), 0
    for name, trial in TRIALS.items():
        with open_pool(backend if name != "Buddhabrot" else backend.for_buddhabrot()) as pool:
            speed, check, holds = trial(pool)
            devices = ", ".join(f"{device.name} ({device.driver})" for device in pool.devices)
        click.echo(f"{name:12} {speed:>22}   {'ok' if holds else 'WRONG'}: {check}   {devices}")
        failures += not holds
    return int(failures > 0)
