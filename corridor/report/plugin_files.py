"""The plugin for QGIS, as a folder or a zip that points at this installation."""

import io
import json
import os
import shutil
import site
import sys
import zipfile
from pathlib import Path

from corridor.errors import CorridorError, Log
from corridor.report.files import write_bytes
from corridor.report.ownership import checksum
from corridor.version import VERSION

PLUGIN_NAME = "corridor_qgis"
"""Its folder, and so its name as a module inside QGIS, where `corridor` might be the package itself."""

CHECKSUMS = "checksums.json"
"""It lists the files that we wrote, so that a later install can tell them from the user's."""

PACKAGE = Path(__file__).parents[1]


def plugin_files() -> dict[str, bytes]:
    """Each file's name and content."""
    source = PACKAGE / "qgis_plugin"
    if not source.is_dir():
        source = PACKAGE.parent / "qgis_plugin"  # In a checkout it lies beside the package.

    files = {file.name: file.read_bytes() for file in sorted(source.glob("*.py"))}
    files["metadata.txt"] = f"{(source / 'metadata.txt').read_text(encoding='utf-8')}version={VERSION}\n".encode()
    files["installation.json"] = json.dumps(_installation()).encode()
    files[CHECKSUMS] = json.dumps({name: checksum([content]) for name, content in files.items()}).encode()
    return files


def _installation() -> dict[str, str]:
    """The link to a virtual environment's Python is not followed: that would leave the environment."""
    installation = {"python": sys.executable}

    usual_folders = [Path(folder).resolve() for folder in (*site.getsitepackages(), site.getusersitepackages())]
    if PACKAGE.parent.resolve() not in usual_folders:
        installation["folder"] = str(PACKAGE.parent.absolute())

    return installation


def as_zip() -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in plugin_files().items():
            archive.writestr(f"{PLUGIN_NAME}/{name}", content)

    return buffer.getvalue()


def install(plugins: Path, log: Log) -> Path:
    """Put the plugin into a folder of plugins, in the place of our older copy, and return its folder."""
    target = plugins / PLUGIN_NAME
    files = plugin_files()

    try:
        target.mkdir(parents=True, exist_ok=True)
        _make_room(target, files, log)
    except OSError as error:
        raise CorridorError(
            f"{target} cannot be written ({error.strerror}). Choose another place with --folder."
        ) from None

    for name, content in files.items():
        write_bytes(content, target / name)

    return target


def _make_room(target: Path, files: dict[str, bytes], log: Log) -> None:
    """Our files that are no longer needed go. The user's stay, under another name if we need theirs."""
    written = _written_before(target)

    for file in sorted(target.iterdir()):
        if not file.is_file() or file.name == CHECKSUMS:
            continue

        content = file.read_bytes()
        is_ours = written.get(file.name) == checksum([content])
        if is_ours and file.name not in files:
            file.unlink()
        elif not is_ours and file.name in files and content != files[file.name]:
            kept = file.rename(_unused_name(file))
            log.warn(f"{file} was changed. That is kept as {kept.name}.")

    # Python tells that compiled code is stale only by a file's size and second.
    shutil.rmtree(target / "__pycache__", ignore_errors=True)


def _written_before(target: Path) -> dict[str, str]:
    """The checksum of each file of our older copy. Another plugin of this name is refused."""
    try:
        return dict(json.loads((target / CHECKSUMS).read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        if (target / "__init__.py").exists() or (target / CHECKSUMS).exists():
            raise CorridorError(
                f"{target} is not a plugin that corridor installed, and is left as it is. Move it away."
            ) from None

    return {}


def _unused_name(file: Path) -> Path:
    number = 1
    while os.path.lexists(file.with_name(f"{file.name}.old{number}")):
        number += 1

    return file.with_name(f"{file.name}.old{number}")
