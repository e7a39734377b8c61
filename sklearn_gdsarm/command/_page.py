"""The report as one HTML page that needs no other file."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

from .._report import Part
from ._pictures import can_draw
from ._sections import Report

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 16px/1.45 system-ui, sans-serif; max-width: 72rem; margin: 1.5rem auto;
  padding: 0 1rem; color: #1c2128; background: white; overflow-wrap: anywhere }}
h1 {{ font-size: 1.6rem }}
h2 {{ margin-top: 3rem; border-bottom: 3px solid #1f5fa8 }}
h3 {{ margin: 2rem 0 0.5rem; border-bottom: 1px solid #d8dce1; color: #1f5fa8 }}
h4 {{ margin: 1rem 0 0.3rem }}
p, ul {{ margin: 0.5rem 0; max-width: 48rem }}
ul {{ padding-left: 1.2rem }}
header > p {{ margin: 0.1rem 0; font-size: 0.9rem; color: #49505a; max-width: none }}
article > section:first-of-type p:first-child {{ font-size: 1.15rem; font-weight: 600 }}
table {{ border-collapse: collapse; display: block; overflow-x: auto; font-size: 0.9rem;
  overflow-wrap: normal; font-variant-numeric: tabular-nums }}
td[style$="right"] {{ white-space: nowrap }}
th, td {{ padding: 0.15rem 0.5rem; border-bottom: 1px solid #d8dce1 }}
figure {{ margin: 0.8rem 0 }}
.beside > div:has(figure + figure) {{ flex-basis: 100% }}
figure + figure, figure:has(+ figure) {{ display: inline-block; vertical-align: top;
  max-width: 100%; width: 32rem; min-width: min-content; padding-right: 1rem;
  box-sizing: border-box }}
figure div {{ overflow-x: auto }}
img {{ width: 100% }}
figcaption {{ font-size: 0.85rem; color: #49505a }}
.beside {{ display: flex; flex-wrap: wrap; gap: 0 2rem }}
.beside > div {{ flex: 1 1 26rem; max-width: 100% }}
@media (max-width: 66rem) {{ figure {{ min-width: 0 !important }} }}
@media print {{
  html {{ font-size: 12px }}
  body {{ font-size: 1rem; margin: 0; padding: 0 }}
  table {{ display: table }}
  figure + figure, figure:has(+ figure) {{ max-width: 49% }}
  img {{ min-width: 0 !important }}
  figure, tr, .beside {{ break-inside: avoid }}
  h2, h3, h4 {{ break-after: avoid }}
}}
</style>
</head>
<body>
<h1>{title}</h1>
{body}
</body>
</html>
"""


def write_page(
    path: Path, title: str, opening: Sequence[Part], reports: list[Report]
) -> None:
    parts = [f"<header>{''.join(part.html() for part in opening)}</header>"]
    for report in reports:
        heading = f"<h2>{escape(report.name)}</h2>" if len(reports) > 1 else ""
        sections = report.sections()
        parts.append(
            f"<article>{heading}{''.join(s.html() for s in sections)}</article>"
        )
    if not can_draw():
        parts.append("<p>With matplotlib installed, this page also has pictures.</p>")
    page = _PAGE.format(title=escape(title), body="\n".join(parts))
    path.write_text(page, encoding="utf-8", errors="xmlcharrefreplace")
