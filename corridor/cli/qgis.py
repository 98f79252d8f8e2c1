"""corridor qgis"""

from pathlib import Path
from typing import Annotated

from typer import Option

from corridor.cli import console
from corridor.errors import CorridorError, Log

WHERE_THE_TOOLS_ARE = "Its tools are then in the Processing Toolbox, under corridor."


def qgis(
    profile: Annotated[
        str | None, Option(metavar="NAME", help="A profile's name or folder; by default the one that QGIS starts with.")
    ] = None,
    folder: Annotated[
        str | None, Option("--folder", metavar="FOLDER", help="Install into this folder of plugins instead.")
    ] = None,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE.zip", help="Write the plugin as a zip instead.")
    ] = None,
) -> None:
    """Install the plugin for QGIS 3.22 to 4.

    It calls this installation of corridor. Run this again after you have upgraded or moved that.
    """
    from corridor.report import plugin_files
    from corridor.report.files import check_target, write_bytes
    from corridor.report.qgis_profiles import plugin_folders

    if sum(choice is not None for choice in (profile, folder, output)) > 1:
        raise CorridorError("Give only one of --profile, --folder and -o.")

    if output is not None:
        write_bytes(plugin_files.as_zip(), check_target(output, [".zip"]))
        print(f"Wrote {output}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")
        print(WHERE_THE_TOOLS_ARE)
        return

    log = Log()
    for place in plugin_folders(profile) if folder is None else [Path(folder)]:
        print(f"Installed the plugin in {plugin_files.install(place, log)}")

    console.warn(log.warnings)
    print("Restart QGIS, and tick corridor under Plugins > Manage and Install Plugins > Installed.")
    print(WHERE_THE_TOOLS_ARE)
