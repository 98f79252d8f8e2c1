"""A result as HTML: the report, and the short form for notebooks."""

from corridor.report.html.pages import notebook_html, report_html

__all__ = ["notebook_html", "report_html"]
