import re

import pytest

from tests.manual import PAGES, refreshed

pytestmark = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def test_the_examples_show_real_output(page):
    assert refreshed(page) == page.read_text(), "'make docs' brings the manual up to date"


def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
