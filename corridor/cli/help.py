"""--help, with the options grouped by task."""

from collections import defaultdict
from typing import TYPE_CHECKING

from typer.core import TyperCommand

if TYPE_CHECKING:
    from typer._click import Context, HelpFormatter

MOST_OPTIONS_UNGROUPED = 12

FIRST_GROUP = "Main options"
"""Those that most users need, and any that no other group names."""

GROUPS = {
    "Studies": "--scenario --scale --save-study",
    "Design questions": "--target --explain --headroom --growth --base-year --hidden --fixes --route",
    "More outputs": "--strip --heatmap --units --nth-hour --overwrite",
    "Counting stations": "--stations --counts-at --keep-suspect",
    "Periods and daily volumes": (
        "--between --average --per-period --period-minutes --design-hour-factor --direction-factor"
    ),
    "The method's values": "--default --parameters --impedance --queue-hours --queue-k --queue-density",
    "Choosing roads to import": "--bbox --ref --trunk --mainline --ramps --snap",
    "Reading files": "--layer --crs --column --encoding --decimal --date-order",
}

GROUP_OF_FLAG = {flag: title for title, flags in GROUPS.items() for flag in flags.split()}


class GroupedCommand(TyperCommand):
    def format_options(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        parameters = self.get_params(ctx)
        if len(parameters) <= MOST_OPTIONS_UNGROUPED:
            super().format_options(ctx, formatter)
            return

        rows = defaultdict(list)
        for parameter in parameters:
            row = parameter.get_help_record(ctx)
            if row is not None and parameter.param_type_name == "argument":
                rows["Arguments"].append(row)
            elif row is not None:
                rows[GROUP_OF_FLAG.get(parameter.opts[0], FIRST_GROUP)].append(row)

        for title in ("Arguments", FIRST_GROUP, *GROUPS):
            if rows[title]:
                with formatter.section(title):
                    formatter.write_dl(rows[title])
