"""The Trust Center settings and Microsoft Defender rules that stop the add-in. They are only ever read.

Microsoft documents VBAOff and Defender's rules. The other names come from DISA's security guide for Excel, and from
public scripts. None of this has been tried against a real Excel or Defender.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from xlforecast.hosts.python import Check
from xlforecast.i18n import N_, _

# Excel 2016 and all later ones, 2013, and 2010.
_OFFICE_VERSIONS = ("16.0", "15.0", "14.0")
_USER, _MACHINE = "HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE"
_OWN_SETTINGS = rf"{_USER}\Software\Microsoft\Office"
# A policy overrides the user's own setting, so the first of these that has a value decides.
_OFFICE_ROOTS = (
    rf"{_MACHINE}\Software\Policies\Microsoft\Office",
    rf"{_USER}\Software\Policies\Microsoft\Office",
    rf"{_MACHINE}\Software\Microsoft\Office",
    _OWN_SETTINGS,
)
_RULES = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_RULE_KEYS = (rf"{_MACHINE}\Software\Policies\{_RULES}", rf"{_MACHINE}\Software\{_RULES}")
# Intune keeps all its rules in one value, as ID=MODE|ID=MODE.
_INTUNE_KEY = rf"{_MACHINE}\Software\Policies\Microsoft\Windows Defender\Policy Manager"
# Block, and warn, which blocks until the user objects. Mode 2 only audits.
_BLOCKING_MODES = ("1", "6")
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Block all Office applications from creating child processes",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}


@dataclass(frozen=True)
class _Setting:
    """A registry setting that stops the add-in when its value is 1. `label` is its wording in Excel's dialogs."""

    key: str
    name: str
    label: str


_SETTINGS = (
    _Setting(r"Excel\Security", "DisableAllAddins", N_("Add-ins > Disable all Application Add-ins")),
    _Setting(r"Excel\Security", "RequireAddinSig", N_("Add-ins > Require Application Add-ins to be signed")),
    _Setting(r"Excel\Security\Trusted Locations", "AllLocationsDisabled", N_("Trusted Locations > Disable all")),
    _Setting("Common", "VBAOff", N_("Disable VBA for Office applications")),
)


def read_values(key: str) -> dict[str, object]:
    """Return a registry key's values by their lower-case names, or none if the key cannot be read."""
    if sys.platform != "win32":
        return {}
    import winreg

    root, _separator, path = key.partition("\\")
    try:
        with winreg.OpenKey(getattr(winreg, root), path, access=winreg.KEY_READ | winreg.KEY_WOW64_64KEY) as opened:
            entries = (winreg.EnumValue(opened, index) for index in range(winreg.QueryInfoKey(opened)[1]))
            return {name.lower(): value for name, value, _kind in entries}
    except OSError:
        return {}


def diagnose(add_in: Path) -> list[Check]:
    faults = [*_trust_center_faults(add_in), *_disabled_items(add_in), *_defender_faults(add_in)]
    return faults or [Check(_("No setting of the Trust Center or of Defender that stops the add-in was found."))]


def _request(obstacle: str, add_in: Path) -> str:
    return _(
        'Send this to your administrator: "Please let Excel load the unsigned add-in {path} and start {python}. '
        'It is stopped by {obstacle}."',
        path=add_in,
        python=sys.executable,
        obstacle=obstacle,
    )


def _deciding_value(setting: _Setting, version: str) -> tuple[str, object]:
    """Return the registry key that decides a setting, and its value there."""
    for root in _OFFICE_ROOTS:
        key = rf"{root}\{version}\{setting.key}"
        if (value := read_values(key).get(setting.name.lower())) is not None:
            return key, value
    return "", None


def _trust_center_faults(add_in: Path) -> Iterator[Check]:
    for version in _OFFICE_VERSIONS:
        for setting in _SETTINGS:
            key, value = _deciding_value(setting, version)
            if str(value) != "1":
                continue
            text = _('The setting "{label}" ({name}) stops the add-in.', label=_(setting.label), name=setting.name)
            remedy = _request(rf"{key}\{setting.name} = 1", add_in)
            if key.startswith(_OWN_SETTINGS) and setting.key.startswith("Excel"):
                own = _("If you set it yourself, clear it in File > Options > Trust Center > Trust Center Settings.")
                remedy = f"{own} {remedy}"
            yield Check(text, remedy)


def _disabled_items(add_in: Path) -> Iterator[Check]:
    """Yield a failed check if Excel has disabled the add-in, as it does after a crash.

    Each entry of its list is binary, with the path in UTF-16.
    """
    name = add_in.name.lower().encode("utf-16-le")
    for version in _OFFICE_VERSIONS:
        entries = read_values(rf"{_OWN_SETTINGS}\{version}\Excel\Resiliency\DisabledItems").values()
        if any(isinstance(entry, bytes) and name in entry.lower() for entry in entries):
            remedy = _("In File > Options > Add-ins, choose Manage: Disabled Items, press Go, and enable xlforecast.")
            yield Check(_("Excel has put the add-in among its disabled items (DisabledItems)."), remedy)


def _defender_faults(add_in: Path) -> Iterator[Check]:
    intune = str(read_values(_INTUNE_KEY).get("asrrules", "")).lower()
    by_intune: dict[str, object] = dict(rule.partition("=")[::2] for rule in intune.split("|"))
    sources = [by_intune, *map(read_values, _RULE_KEYS)]
    for rule, title in _DEFENDER_RULES.items():
        if next((str(modes[rule]) for modes in sources if rule in modes), "") in _BLOCKING_MODES:
            text = _('Microsoft Defender\'s rule "{title}" stops the add-in.', title=title)
            yield Check(text, _request(_("the attack surface reduction rule {rule}", rule=rule.upper()), add_in))
