"""The links between README.md and the pages in docs/."""

import re

from harness.daemon import ROOT

README = ROOT / "README.md"
PAGES = sorted(ROOT.glob("docs/*.md"))


def prose_of(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(), flags=re.M | re.S)


def anchors_of(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose_of(page), re.M)}


def links_of(page):
    """The file and the anchor of each link that stays in the repository."""
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in
            re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose_of(page))]


def test_every_link_leads_to_a_file_and_a_heading():
    broken = [f"{page.name}: {target.name}#{anchor}"
              for page in (README, *PAGES) for target, anchor in links_of(page)
              if not target.exists() or (anchor and anchor not in anchors_of(target))]
    assert broken == []


def test_the_readme_links_to_every_page():
    assert PAGES and set(PAGES) - {target for target, _ in links_of(README)} == set()
