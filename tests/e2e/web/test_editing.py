"""Settings change only when somebody means them to, and the page shows what is saved."""

import pytest
from selenium.webdriver.common.keys import Keys

from harness.browser import PHONE
from harness.daemon import RELEASE, Daemon
from harness.wait import wait_for

HIDDEN = {"name": "Window", "points": [[0.3, 0.3], [0.7, 0.3], [0.7, 0.7], [0.3, 0.7]]}
RULE = {"days": ["mon"], "start": "09:00", "end": "18:00", "record": "off"}
EVENING = RULE | {"start": "19:00", "end": "20:00"}
# A tab that the browser has put to sleep has not heard of any change.
STOP_FOLLOWING = """
    const fetchNow = fetch;
    await new Promise((stopped) => (window.fetch = (url, options) =>
        url.endsWith('/channels') ? new Promise(stopped) : fetchNow(url, options)));
"""


@pytest.fixture(scope="module")
def daemon(tmp_path_factory, small_video):
    daemon = Daemon(tmp_path_factory.mktemp("editing"),
                    f"[channel door]\nsource = file:{small_video}\nframe_rate = 2\n",
                    program=RELEASE).start()
    yield daemon
    daemon.stop()


class Settings:
    """The camera's settings, as the recorder has them."""

    def __init__(self, daemon, browser):
        self.daemon, self.browser = daemon, browser

    def __getitem__(self, name):
        return self.daemon.channel("door")[name]

    def open(self, **values):
        usual = dict.fromkeys(["name", "record", "motion", "pre_roll", "sensitivity", "schedule",
                               "zones", "privacy_masks"])
        self.daemon.patch("channels/door", usual | values)
        self.browser.enter(self.daemon, "settings?camera=door")

    def wait_for(self, name, value):
        wait_for(lambda: self[name] == value, f"{name} to be {value}")

    def count_changes(self):
        """Changes are saved in order, so one of its own comes after any that is on its way."""
        quality = 101 - self["quality"]
        self.browser.set("Quality", quality)
        self.wait_for("quality", quality)
        entries = self.daemon.get("audit", limit=1000)["entries"]
        return sum(entry["action"] == "channel.change" and "quality" not in entry["detail"]
                   for entry in entries)


@pytest.fixture
def settings(daemon, browser):
    return Settings(daemon, browser)


def value_of(browser, label):
    return browser.find(label).get_property("value")


def scroll_from(browser, selector, x, y):
    def position():
        return browser.run("return document.querySelector('.scroll').scrollTop")

    browser.point(selector, x, y)
    before, height = position(), browser.element(selector).size["height"]
    browser.swipe(selector, (x, y), (x, y - 60 / height), rest=True)
    wait_for(lambda: position() > before, "the page to scroll")


def test_a_scroll_on_a_phone_changes_nothing(settings, browser):
    browser.emulate(PHONE)
    settings.open(privacy_masks=[HIDDEN])
    changes = settings.count_changes()
    scroll_from(browser, ".sheet", 0.5, 0.5)
    scroll_from(browser, "[name=sensitivity]", 0.05, 0.5)
    assert settings.count_changes() == changes
    assert value_of(browser, "Sensitivity") == "50"

    browser.swipe("[name=sensitivity]", (0.5, 0.5), (1, 0.5))
    settings.wait_for("sensitivity", 100)


def test_a_finger_draws_an_area_and_moves_one_that_it_has_tapped(settings, browser):
    def top_edge():
        return [area["points"][0][1] for area in settings["privacy_masks"]]

    browser.emulate(PHONE)
    settings.open()
    browser.click("Hide an area")
    browser.swipe(".sheet", (0.2, 0.2), (0.8, 0.6))
    wait_for(lambda: top_edge() == pytest.approx([0.2], abs=0.01), "the area")
    changes = settings.count_changes()
    scroll_from(browser, ".sheet", 0.5, 0.4)
    assert settings.count_changes() == changes

    browser.tap(".sheet", 0.5, 0.4)
    browser.element(".corner")
    browser.swipe(".sheet", (0.5, 0.4), (0.5, 0.7))
    wait_for(lambda: top_edge() == pytest.approx([0.5], abs=0.01), "the area to move")


def test_a_removal_can_be_undone(settings, browser):
    settings.open(privacy_masks=[HIDDEN], schedule=[RULE, EVENING])
    browser.click("Remove this area")
    browser.wait_for_text("will be seen and recorded", "dialog")
    assert settings["privacy_masks"] == [HIDDEN]
    browser.click("Remove")
    settings.wait_for("privacy_masks", [])
    browser.click("Undo")
    settings.wait_for("privacy_masks", [HIDDEN])

    browser.click("Remove this rule")
    settings.wait_for("schedule", [EVENING])
    browser.click("Undo")
    settings.wait_for("schedule", [RULE, EVENING])


def test_changes_made_elsewhere_show_but_spare_what_is_being_typed(daemon, settings, browser):
    settings.open()
    browser.type("Name", "Back do")
    daemon.patch("channels/door", {"pre_roll": 9, "schedule": [RULE], "zones": [HIDDEN]})
    wait_for(lambda: value_of(browser, "Seconds kept before motion") == "9")
    assert (value_of(browser, "From"), value_of(browser, "Name of the area")) == ("09:00", "Window")
    browser.press("or ", Keys.ENTER)
    settings.wait_for("name", "Back door")


def test_an_older_tab_never_deletes_what_another_added(daemon, settings, browser):
    settings.open()
    browser.run(STOP_FOLLOWING)
    daemon.patch("channels/door", {"privacy_masks": [HIDDEN]})
    browser.click("Hide an area")
    browser.drag(".sheet", (0.1, 0.1), (0.2, 0.2))
    wait_for(lambda: len(settings["privacy_masks"]) == 2, "both areas")
    assert settings["privacy_masks"][0] == HIDDEN

    daemon.patch("channels/door", {"schedule": [RULE]})
    browser.click("Add a rule")
    wait_for(lambda: len(settings["schedule"]) == len(browser.elements(".rule")) == 2, "both rules")

    daemon.patch("channels/door", {"schedule": [EVENING]})
    browser.click("Sun")
    browser.wait_for_text("Somebody else has just changed this")
    wait_for(lambda: value_of(browser, "From") == "19:00")
    assert settings["schedule"] == [EVENING]
    browser.forgive("412")


def test_a_time_is_saved_once_it_is_finished(settings, browser):
    settings.open(schedule=[RULE])
    changes = settings.count_changes()
    browser.find("From").send_keys("1145A")
    assert settings.count_changes() == changes
    browser.press(Keys.ENTER)
    settings.wait_for("schedule", [RULE | {"start": "11:45"}])
    browser.find("Until").send_keys("0730P")
    browser.click("Save this time")
    rule = RULE | {"start": "11:45", "end": "19:30"}
    settings.wait_for("schedule", [rule])
    assert settings.count_changes() == changes + 2

    browser.find("From").send_keys(Keys.BACKSPACE)
    browser.element(".rule select").send_keys("All")
    settings.wait_for("schedule", [rule | {"record": "continuous"}])
    assert value_of(browser, "From") == "11:45"
    browser.click("Mon")
    browser.wait_for_text("A rule needs at least one day")
    assert browser.find("Mon", "button").get_attribute("aria-pressed") == "true"


def test_a_field_shows_the_value_that_applies(settings, browser):
    settings.open(name="Door", pre_roll=9, zones=[HIDDEN])
    for typed, label, words, shown in [
            ("  ", "Name", "“Name” cannot be blank", "Door"),
            ("x" * 70, "Name of the area", "“Watched area”: its name is longer", "Window"),
            ("1e", "Seconds kept before motion", "must be a number.", "9"),
            ("99", "Seconds kept before motion", "“Seconds kept before motion” must be a", "9"),
            (Keys.BACKSPACE, "Seconds kept before motion", "Saved", "5")]:
        browser.type(label, typed + Keys.TAB)
        browser.wait_for_text(words, ".toast")
        wait_for(lambda: value_of(browser, label) == shown, f"{label} to show {shown}")
    assert (settings["name"], settings["pre_roll"]) == ("Door", 5)
    browser.forgive("400")

    browser.go("settings?camera=dor")
    browser.wait_for_text("There is no camera “dor”")


def test_recording_on_motion_without_detection_is_warned_of(settings, browser):
    settings.open(motion="off")
    browser.set("Record", "motion")
    browser.wait_for_text("Motion detection is off", ".toast")
    browser.wait_for_text("Motion detection is off", ".caution")
    browser.set("Detect motion", "software")
    wait_for(lambda: not browser.text(".caution"), "the warning to go")


def test_changing_your_own_password_under_users_keeps_you_logged_in(daemon, browser):
    daemon.call("POST", "users", {"name": "ada", "password": "first password", "role": "admin"})
    browser.log_in(daemon.url, "ada ", "first password")
    browser.go("settings?section=accounts")
    browser.run("[...document.querySelectorAll('tr')].find((row) => /^ada/.test(row.innerText))"
                ".querySelector('button').click()")
    browser.type("Current password", "first password")
    browser.type("New password", "second password")
    browser.type("New password again", "second passw0rd" + Keys.ENTER)
    browser.wait_for_text("The two passwords differ", "dialog")
    browser.type("New password again", "second password" + Keys.ENTER)
    browser.wait_for_text("Password changed", ".toast")
    wait_for(lambda: not browser.elements("dialog"), "the dialog to close")
    browser.go("system")
    browser.wait_for_text("ada: new password")
    daemon.call("POST", "login", {"name": "ada", "password": "second password"})
    browser.forgive("401|WebSocket")
