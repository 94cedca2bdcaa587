import re

from fdsolve.report.document import DataTable, Report
from fdsolve.report.writers.page import as_html
from fdsolve.report.writers.terminal import as_text


def test_what_fails_looks_so():
    report = Report("Belt", [DataTable.of({"site": ["a", "b", "c"]}, flagged=[1])])
    report.page_break()
    report.alarm("It fails.")
    page = as_html(report, {})
    assert re.findall(r'<tr class="flagged"><td[^>]*>(\w)', page) == ["b"]
    assert '<div class="page-break"></div>\n<p class="alarm">It fails.</p>' in page
    assert as_text(report).split() == ["Belt", "site", "a", "b", "!", "c", "It", "fails."]
