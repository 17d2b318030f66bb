import pytest

from harness.browser import Browser


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("downloads"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium):
    """A logged-out browser. The test fails if it leaves an error in the console."""
    yield chromium
    errors = chromium.errors()
    print(chromium.driver.current_url, chromium.text("main, .banner, dialog").split("\n"))
    chromium.reset()
    assert errors == []
