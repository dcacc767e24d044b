"""The command for an exact test on a table of counts."""

import dataclasses
import json
import re
from typing import Any

import click

from .._fibers.tables.exact_test import exact_test
from .._fibers.tables.statistics import NAMES
from .options import limit_options, limits, seed_option


@click.command()
@click.argument("file")
@click.option(
    "--margins",
    "--margin",
    multiple=True,
    metavar="A:B,C",
    help="The margins to keep, by name or from 1; by default each factor alone.",
)
@click.option("--counts", metavar="NAME", help='The column of counts, unless it is "count" or "n".')
@click.option(
    "--fraction",
    is_flag=True,
    help="A combination without a row was not run, and is not a count of 0.",
)
@click.option(
    "--statistic",
    type=click.Choice(NAMES, case_sensitive=False),
    default=NAMES[0],
    help="How the distance from the model is measured.",
)
@click.option(
    "--method",
    type=click.Choice(["auto", "exact", "draws", "chain"]),
    default="auto",
    help="Sum over all tables, or estimate from independent draws or a Markov chain.",
)
@click.option("--draws", type=int, default=40_000, help="Where the p-value is estimated.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object.")
@seed_option
@limit_options
def test(**options: Any) -> None:
    """Test a log-linear model on a table of counts, given its margins.

    FILE has a row for each cell, with its levels and its count; or it is a two-way table, with the
    labels at its left and on top.

    \b
    Examples:
      orthofrac test counts.csv
      orthofrac test counts.csv --margins sex:smoker,sex:ill --statistic pearson
    """
    margins = [
        [int(key) - 1 if key.isdecimal() else key for key in map(str.strip, re.split("[:*]", part))]
        for text in options["margins"]
        for part in text.split(",")
    ]
    found = exact_test(
        options["file"],
        margins or None,
        design=options["fraction"],
        **{name: options[name] for name in ("counts", "statistic", "method", "draws", "seed")},
        **limits(options),
    )
    facts = dataclasses.asdict(found) | {"expected": found.expected.tolist(), "exact": found.exact}
    click.echo(json.dumps(facts) if options["as_json"] else found.summary())
