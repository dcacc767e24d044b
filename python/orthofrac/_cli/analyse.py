"""The command that analyses a filled sheet."""

import json
from pathlib import Path
from typing import Any

import click

from .._analysis.analyse import analyse as analyse_sheet
from .._analysis.analyse import sheet_with
from .._analysis.analysis import Analysis, goal_of
from .._analysis.responses import KINDS
from .._formats.atomic_write import require_output
from .._formats.read import naming
from .options import force_option
from .problem import names_in
from .reading import asking, reading, reading_options


@click.command()
@click.argument("file")
@click.option(
    "--response",
    "responses",
    multiple=True,
    metavar="NAME",
    help="By default, all that are filled.",
)
@click.option(
    "--model",
    metavar="A,B,A:B,A^2",
    help="These terms; or linear, interactions, screening, quadratic or full.",
)
@click.option("--alpha", type=float, default=0.05, help="The level of the tests; 0.05 by default.")
@click.option(
    "--distribution",
    type=click.Choice(KINDS, case_sensitive=False),
    help="By default it is told from the results and their heading.",
)
@click.option("--noise", metavar="A,B", help="Give each setting's mean and spread over these.")
@click.option("--maximise", "--maximize", is_flag=True, help="Give the setting that is highest.")
@click.option("--minimise", "--minimize", is_flag=True, help="Or the lowest; by default both.")
@click.option("--target", type=float, help="Or the one nearest to this.")
@click.option("--report", metavar="FILE.html", help="Save a page with the findings and pictures.")
@force_option
@click.option(
    "--json", "as_json", is_flag=True, help="Print a JSON object, one a line and response."
)
@reading_options
def analyse(**options: Any) -> None:
    """Find the effects in a filled sheet, and what to do next.

    The method is chosen from the design. The command is also spelt analyze.

    \b
    Examples:
      orthofrac analyse results.csv
      orthofrac analyse results.csv --response Yield --maximise --report yield.html
      orthofrac analyse results.csv --model temp,time,temp:time --json
    """
    goals: list[str | float] = [name for name in ("maximise", "minimise") if options[name]]
    goals += [goal_of(options["target"])] if options["target"] is not None else []
    if len(goals) > 1:
        raise click.UsageError("give only one of --maximise, --minimise and --target")
    goal, report = next(iter(goals), None), options["report"]
    if report is not None and Path(report).suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"{report}: the name of a report must end in .html")
    require_output(report, options["force"])
    with asking():
        sheet = sheet_with(options["file"], list(options["responses"]), **reading(options))
    with naming(options["file"]):
        found = analyse_sheet(
            sheet,
            options["responses"] or None,
            model=options["model"],
            alpha=options["alpha"],
            distribution=options["distribution"],
            noise=None if options["noise"] is None else names_in(options["noise"]),
        )
    if report is not None:
        found.report(report, goal, overwrite=options["force"])
    if not options["as_json"]:
        return click.echo(found.summary(goal))
    for own in [found] if isinstance(found, Analysis) else found.values():
        click.echo(json.dumps(own.to_dict(goal)))
