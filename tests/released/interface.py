"""Lists the public interface of the corridor that is installed. Run on a release, it writes interface-VERSION.json."""

import inspect
import json
from pathlib import Path

import pandas as pd
import typer

import corridor
from corridor.cli.app import app

RURAL = {"main_speed_kmh": 90, "ramp_speed_kmh": 50}


def arguments(function):
    """Each argument's name, how it may be passed, and its default."""
    listed = []
    for argument in inspect.signature(function).parameters.values():
        default = "required" if argument.default is argument.empty else repr(argument.default)
        listed.append([argument.name, argument.kind.name, default])

    return listed


def functions():
    found = {}
    for name in corridor.__all__:
        value = getattr(corridor, name)
        if inspect.isfunction(value) or name == "FileOptions":
            found[name] = arguments(value)
        elif inspect.isclass(value):
            for member, method in inspect.getmembers(value, inspect.isfunction):
                if not member.startswith("_"):
                    found[f"{name}.{member}"] = arguments(method)

    for name in corridor.formulas.__all__:
        found[f"formulas.{name}"] = arguments(getattr(corridor.formulas, name))

    return found


def flags():
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        found[f"corridor {name}"] = []
        for option in command.params:
            if option.param_type_name == "option":
                found[f"corridor {name}"] += [*option.opts, *option.secondary_opts]

    return found


def public_attributes(value):
    return [name for name in dir(value) if not name.startswith("_")]


def products():
    """The attributes of what the functions return, and the columns of each table."""
    road = corridor.sample("corridor")
    day = corridor.sample("corridor.day")
    results = {
        "hbs": corridor.evaluate(road),
        "hbs by periods": corridor.evaluate(road, day, nth_hour=3),
        "hcm by periods": corridor.evaluate(road, day, "hcm"),
        "hcm metric": corridor.evaluate(road, method="hcm", units="metric"),
        "rural": corridor.evaluate(corridor.sample("trumpet"), method="rural", defaults=RURAL),
    }
    results["counts"] = corridor.evaluate(road, counts=results["hbs by periods"].periods[["period", "id", "volume"]])

    found = {"counts: counts": list(results["counts"].counts)}
    for name, result in results.items():
        found[f"{name}: weakest"] = list(result.weakest.index)
        for table in ("segments", "bottlenecks", "periods"):
            found[f"{name}: {table}"] = list(getattr(result, table))
        for question in ("route", "hidden", "fixes"):
            found[f"{name}: {question}"] = list(getattr(result, question)())
        found[f"{name}: headroom"] = list(result.headroom(growth_pct=1))

    others = {
        "Comparison": corridor.compare(results["hbs"], results["hcm metric"]),
        "Nomograph": corridor.nomograph("E 1-2", results["hbs"]),
        "Calibration": corridor.calibrate(type="V 1-2", linear=(350, 0.3968)),
    }
    found["Result"] = public_attributes(results["hbs"])
    for name, product in others.items():
        found[name] = public_attributes(product)
        for table in ("table", "points", "estimates"):
            if hasattr(product, table):
                found[f"{name}: {table}"] = list(getattr(product, table))

    return found


def products_with_queues():
    road = corridor.sample("corridor")
    day = corridor.sample("corridor.day")
    measurements = [corridor.sample(f"valley{part}") for part in ("", ".counts", ".speeds")]
    fit = corridor.fit(*measurements, between=("06:00", "08:00"))

    with_tables = {
        "queues": corridor.evaluate(corridor.sample("cloverleaf"), corridor.sample("cloverleaf.morning"), queues=True),
        "speeds": fit.measured,
        "Fit": fit,
        "Closures": corridor.closures(road, day, at="bridge", hours=6),
        "Reliability": corridor.reliability(road, day, between=("06:00", "08:00"), replications=1),
    }

    found = {}
    for name, product in with_tables.items():
        found[name] = public_attributes(product)
        for attribute in found[name]:
            table = getattr(product, attribute)
            if isinstance(table, pd.DataFrame):
                found[f"{name}: {attribute}"] = list(table)

    return found


def formula_values():
    flows = {
        "merge": {"on_volume": 500},
        "diverge": {"off_volume": 500},
        "weave": {"on_volume": 500, "off_volume": 500},
    }

    found = {}
    for kind, ramps in flows.items():
        for method in (corridor.formulas.hbs, corridor.formulas.hcm):
            values = method(kind, lanes=3, length_m=400, volume=3000, **ramps)
            found[f"formulas.{method.__name__}: {kind}"] = list(values)

    return found


def interface():
    names = {"corridor": list(corridor.__all__), **flags(), **products(), **products_with_queues(), **formula_values()}
    return {"functions": functions(), "names": names}


if __name__ == "__main__":
    lines = []
    for part, entries in interface().items():
        rows = [f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items()]
        lines.append(f' "{part}": {{\n' + ",\n".join(rows) + "\n }")

    Path(__file__).with_name(f"interface-{corridor.__version__}.json").write_text(
        "{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8"
    )
