"""A result as one HTML file that needs no network."""

import base64
import functools

import jinja2

from ....version import __version__
from ..result import Chart, Page, Result
from ..text import printable
from ..views import Block, Heading, View


def as_html(result: Result) -> str:
    """Return the result's own page, or else one with its screen and its charts."""
    page = result.page() if result.page else _plain_page(result)
    return render_page(page, result.title)


def render_page(page: Page, title: str) -> str:
    template = environment_for(page.package).get_template(page.template)
    return template.render(page.values, title=title, version=__version__)


def blocks_as_html(blocks: list[Block]) -> str:
    """Return headings, paragraphs and tables without a page around them, as a notebook shows them."""
    template = environment_for(None).from_string('{% from "blocks.html" import show %}{{ show(blocks) }}')
    return template.render(blocks=blocks)


def picture(chart: Chart) -> str:
    """Draw a chart, and return an address that holds the whole picture."""
    from ..charts.canvas import render  # a page without charts does without matplotlib

    encoded = base64.b64encode(render(chart, "svg"))
    return "data:image/svg+xml;base64," + encoded.decode()


def _plain_page(result: Result) -> Page:
    charts = result.page_charts()
    if not charts and result.chart:
        charts = [result.chart]
    return Page("page.html", {"blocks": result.screen(), "pictures": [picture(chart) for chart in charts]})


@functools.cache
def environment_for(package: str | None) -> jinja2.Environment:
    """Return Jinja's settings for the templates of a package, if any, and of this one, with their tests and filter."""
    loader = jinja2.ChoiceLoader([jinja2.PackageLoader(name) for name in (package, __package__) if name])
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.tests["view"] = lambda block: isinstance(block, View)
    environment.tests["heading"] = lambda block: isinstance(block, Heading)
    environment.filters["printable"] = printable
    return environment
