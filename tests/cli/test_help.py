import re

import pytest
import typer

from corridor.cli.app import app
from corridor.cli.help import GROUP_OF_FLAG

COMMANDS = typer.main.get_command(app).commands


def flags_in(text):
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.MULTILINE)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_lists_every_option_once(command, name):
    flags = [parameter.opts[0] for parameter in COMMANDS[name].params if parameter.param_type_name == "option"]
    out = command(name, "--help")[1]

    assert sorted(flags_in(out)) == sorted([*flags, "--help"])
    assert ("Main options:" in out) == (len(COMMANDS[name].params) >= 12)


def test_the_few_that_most_need_come_first(command):
    main_options = command("evaluate", "--help")[1].split("Main options:")[1].split("\n\n")[0]
    assert {"--demand", "--counts", "--method", "--queues", "--output"} <= set(flags_in(main_options))
    assert len(flags_in(main_options)) <= 10


def test_the_groups_name_only_flags_that_exist():
    assert set(GROUP_OF_FLAG) <= {flag for each in COMMANDS.values() for option in each.params for flag in option.opts}
