"""The command that reports on a design file."""

import io
import json
from pathlib import Path
from typing import Any

import click

from .._base.arguments import optional_module
from .._design.comparison import compare, model_facts, on_one_scale, plain_model
from .._design.design import Design
from .._design.model_plot import model_figure
from .._design.report import DEFAULT_SECONDS, OptionNames, facts_of, report_text
from .._formats.atomic_write import require_output, write_atomically
from .._problem.models import MODELS
from .._sheet.read import read_designs
from .options import Options, force_option
from .reading import asking, reading, reading_options

_HINTS = OptionNames("raise --time-limit", "--factors", "--json lists them all", "--json")


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--model",
    type=click.Choice(MODELS, case_sensitive=False),
    help="Judge the design on this model, or compare several on it.",
)
@reading_options
@click.option("--index", type=click.IntRange(1), help="One of several designs, from 1.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object, one a line and design.")
@click.option("--plot", metavar="FILE", help="Save the aliasing map and word lengths as a picture.")
@force_option
@click.option(
    "--time-limit",
    type=float,
    default=DEFAULT_SECONDS,
    show_default=True,
    metavar="SECONDS",
    help="For the resolution and the word lengths past A2, of each design.",
)
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
def check(**options: Any) -> None:
    """Report on the balance and aberration of a design file.

    \b
    Examples:
      orthofrac check plan.csv
      orthofrac check results.xlsx --factors temp,catalyst --json
      orthofrac check plan.csv --plot aliasing.png
      orthofrac check ours.csv theirs.csv --model quadratic
    """
    require_output(options["plot"], options["force"])
    form = options["plot"] and _picture_format(options["plot"])
    if len(options["files"]) > 1:
        return _compare(options, form)
    (path,) = options["files"]
    designs = _read(path, options)
    if not designs and not options["index"] and not options["plot"]:
        click.echo(f"{path} is an empty list of designs", err=True)
    elif (options["index"] or 1) > len(designs):
        raise ValueError(f"{path}: it holds {len(designs)} designs")
    if options["index"]:
        designs = [designs[options["index"] - 1]]
    if options["plot"]:
        if len(designs) > 1:
            raise click.UsageError(
                f"the file holds {len(designs)} designs; choose one with --index"
            )
        picture = io.BytesIO()
        model = options["model"] or plain_model(designs[0])
        figure = model_figure(designs, [path], model) if model else designs[0].plot()
        figure.savefig(picture, format=form, dpi=130)
        write_atomically(options["plot"], picture.getvalue(), overwrite=options["force"])
    for number, design in enumerate(designs, 1):
        facts = facts_of(design, options["time_limit"], not options["quiet"], options["model"])
        if options["as_json"]:
            click.echo(json.dumps(facts))
        else:
            title = f"design {number} of {len(designs)}\n" * (len(designs) > 1)
            click.echo("\n" * (number > 1) + title + report_text(design, facts, _HINTS))


def _compare(options: Options, form: str | None) -> None:
    if not (model := options["model"]):
        raise click.UsageError("to compare designs, give the --model to judge them on")
    designs: dict[str, Design] = {}
    for path in options["files"]:
        own = _read(path, options)
        designs |= {path + f" {k}" * (len(own) > 1): design for k, design in enumerate(own, 1)}
    if form:
        picture = io.BytesIO()
        model_figure(list(designs.values()), list(designs), model).savefig(
            picture, format=form, dpi=130
        )
        write_atomically(options["plot"], picture.getvalue(), overwrite=options["force"])
    if not options["as_json"]:
        return click.echo(compare(designs, model))
    models = on_one_scale(list(designs.values()), model)
    for (name, design), scaled in zip(designs.items(), models, strict=True):
        click.echo(json.dumps({"design": name, **model_facts(design, model, scaled)}))


def _read(path: str, options: Options) -> list[Design]:
    with asking():
        return read_designs(path, **reading(options))


def _picture_format(path: str) -> str:
    canvas = optional_module("matplotlib.backend_bases", "plot").FigureCanvasBase
    known = canvas.get_supported_filetypes()
    if (form := Path(path).suffix[1:].lower() or "png") not in known:
        raise ValueError(f"{path}: the name must end in one of .{', .'.join(known)}")
    return form
