"""One page of HTML, which needs nothing else. All that a user wrote stays text in it."""

import html
import io
import re
import warnings
from collections.abc import Sequence
from typing import Any

from .._base.arguments import optional_module
from .._base.notebook import html_table
from .._formats.display import printable
from .plots import STYLE, pictures
from .sentences import Goal, advice, findings, heading, tables
from .study import Study

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1e293b; background: white;
  max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.7rem } h2 { font-size: 1.2rem; margin-top: 2rem } li { margin: 0.3rem 0 }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums;
  overflow-wrap: normal }
th, td { padding: 0.2rem 1rem 0.2rem 0; border-bottom: 1px solid #e2e8f0 }
pre { background: #f1f5f9; padding: 0.7rem; white-space: pre-wrap }
figure { margin: 0 } figcaption { color: #475569; font-size: 0.9rem }
svg { max-width: 100%; height: auto }
"""


def _text(text: str) -> str:
    return html.escape(printable(text))


def _list(sentences: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{_text(sentence)}</li>' for sentence in sentences)}</ul>"


def _svg(figure: Any, title: str) -> str:
    drawing = io.StringIO()
    figure.savefig(
        drawing, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
    )
    head, body = drawing.getvalue().partition("<svg")[2].split(">", 1)
    return f'<svg role="img" aria-label="{title}"{re.sub(r" xmlns[^=]*=[^ ]*", "", head)}>{body}'


def _section(study: Study, goals: Sequence[Goal]) -> list[str]:
    parts = [f"<h1>{_text(heading(study))}</h1><h2>Findings</h2>", _list(findings(study))]
    if steps := advice(study, goals):
        parts += ["<h2>What to do next</h2>", _list(steps)]
        parts += [f"<pre>{_text(study.follow_up.command)}</pre>"] if study.follow_up else []
    parts.append(f"<p>Method: {_text(study.outcome.method)}.</p>")
    # The browser draws the text, so a letter that matplotlib's font lacks is no fault.
    with (
        optional_module("matplotlib", "analysis").rc_context(STYLE),
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        for title, caption, figure in pictures(study):
            parts.append(
                f"<h2>{title}</h2><figure>{_svg(figure, title)}"
                f"<figcaption>{_text(caption)}</figcaption></figure>"
            )
    for title, (header, *rows) in tables(study).items():
        table = html_table(
            "",
            list(map(printable, header)),
            [list(map(printable, row)) for row in rows],
            prose=True,
        )
        parts.append(f'<h2>{title}</h2><div style="overflow-x: auto">{table}</div>')
    return parts


def sections(studies: Sequence[Study], goals: Sequence[Goal]) -> str:
    return "\n".join(part for study in studies for part in _section(study, goals))


def page(studies: Sequence[Study], goals: Sequence[Goal]) -> str:
    title = _text("Analysis of " + ", ".join(study.response.name for study in studies))
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        f"<title>{title}</title><style>{_STYLE}</style></head>\n"
        f"<body>\n{sections(studies, goals)}\n</body></html>\n"
    )
