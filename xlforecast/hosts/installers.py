"""Which spreadsheets to set up, each as the module that installs the add-in into it."""

from collections.abc import Collection
from importlib import import_module
from types import ModuleType

HOSTS = ("excel", "calc")


def installer(host: str) -> ModuleType:
    return import_module(f"xlforecast.hosts.{host}.install")


def present_installers(assumed: Collection[str] = ()) -> list[ModuleType]:
    """Return the installers of the spreadsheets that are found, and of those that are `assumed` to be there."""
    return [installer(host) for host in HOSTS if host in assumed or installer(host).is_present()]
