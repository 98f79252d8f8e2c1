"""Where QGIS keeps a user's profiles."""

import configparser
import os
import sys
from pathlib import Path

from corridor.errors import CorridorError, listing

GENERATIONS = ("QGIS3", "QGIS4")
"""Each has profiles of its own. QGIS 4 copies those of QGIS 3 when it first starts, so its folder is never made."""

USUAL_PROFILE = "default"


def plugin_folders(profile: str | None) -> list[Path]:
    """The folder of plugins in a profile, for each QGIS that has it. `profile` is a name or a folder."""
    return [folder / "python" / "plugins" for folder in _profile_folders(profile)]


def _profile_folders(profile: str | None) -> list[Path]:
    possible = _places_of_profiles()
    places = [place for place in possible if place.is_dir()]
    if profile is None:
        return [place / _starting_profile(place) for place in places or possible[:1]]

    is_a_name = Path(profile).name == profile
    named = [place / profile for place in places if is_a_name and profile and (place / profile).is_dir()]
    if named:
        return named

    if profile and Path(profile).is_dir():
        return [Path(profile)]

    names = sorted({folder.name for place in places for folder in place.iterdir() if folder.is_dir()})
    choice = f"one of {listing(names)}, or " if names else ""
    raise CorridorError(
        f"QGIS has no profile '{profile}'. Give {choice}the folder that opens with "
        "Settings > User Profiles > Open Active Profile Folder."
    )


def _places_of_profiles() -> list[Path]:
    if os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return [Path(os.environ["QGIS_CUSTOM_CONFIG_PATH"], "profiles")]

    return [_application_data() / "QGIS" / generation / "profiles" for generation in GENERATIONS]


def _application_data() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")

    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support"

    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")


def _starting_profile(place: Path) -> str:
    """Since QGIS 3.32, `selectionPolicy` 1 starts with the default profile, and otherwise the last one counts."""
    settings = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        settings.read(place / "profiles.ini", encoding="utf-8")
    except (configparser.Error, UnicodeError):
        return USUAL_PROFILE

    keys = ["lastProfile", "defaultProfile"]
    if settings.get("core", "selectionPolicy", fallback="") == "1":
        keys.reverse()

    for key in keys:
        name = settings.get("core", key, fallback="").strip('"')
        if name and (place / name).is_dir():
            return name

    return USUAL_PROFILE
