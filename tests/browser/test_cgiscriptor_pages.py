"""CGIscriptor's allowed paths and password change in Chromium."""

from hashlib import sha1

import pytest
from chromium import SIBLING, STRANGER
from visitor import NEW, PASSWORDS, WRONG

OLD = PASSWORDS["Ada"]


@pytest.fixture
def at_change_page(visitor, browser):
    visitor.log_in("cgiscriptor")
    browser.press("Change password")


def has_password(visitor, password):
    stored = sha1((visitor.salt() + password).encode()).hexdigest()
    return f"Password: {stored}\n" in visitor.account()


def test_path_is_shown_only_to_an_account_that_may_see_it(visitor, browser):
    visitor.log_in("cgiscriptor")
    browser.press("A page for Odile only")
    assert (browser.text("h1"), visitor.greeted()) == ("Not allowed", None)
    browser.press("Log out")
    visitor.submit("Odile")
    assert (browser.text("h1"), visitor.greeted()) == ("Staff page", "Odile")


@pytest.mark.usefixtures("at_change_page")
def test_changed_password_replaces_the_old_one(visitor, browser):
    visitor.fill_change(OLD, NEW, NEW)
    browser.press("Change password")
    assert has_password(visitor, NEW)
    browser.press("Continue")
    assert visitor.greeted() == "Ada"
    browser.press("Log out")
    visitor.submit("Ada", OLD)
    assert visitor.greeted() is None
    visitor.submit("Ada", NEW)
    assert visitor.greeted() == "Ada"


@pytest.mark.usefixtures("at_change_page")
def test_change_needs_the_current_password_and_the_new_one_twice(visitor, browser):
    visitor.fill_change(OLD, NEW, WRONG)
    browser.click(browser.control("Change password"))
    again = browser.field("New password again")
    assert browser.get(f"{again}/property/validationMessage") == "The new passwords differ."
    visitor.fill_change(WRONG, NEW, NEW)
    browser.press("Change password")
    assert browser.text("[role=alert]") == "The current password is not right."
    assert has_password(visitor, OLD)


# The browser sends the session's cookie from the sibling, and withholds it from the stranger.
@pytest.mark.parametrize("host", [SIBLING, STRANGER])
@pytest.mark.usefixtures("at_change_page")
def test_change_from_another_origin_is_refused_though_every_field_is_right(visitor, browser, host):
    visitor.fill_change(OLD, NEW, NEW)
    visitor.site.foreign = browser.run("""
        const form = document.forms[0];
        form.dispatchEvent(new Event("submit"));
        form.setAttribute("action", form.action);
        form.noValidate = true;
        return form.outerHTML;""")
    browser.open(visitor.url("/foreign", host))
    browser.press("Change password")
    assert browser.text("[role=alert]") == "This form was sent from another site."
    assert has_password(visitor, OLD)

    # The same form works from the site itself, so its origin was all that was wrong.
    browser.open(visitor.url("/foreign"))
    browser.press("Change password")
    assert has_password(visitor, NEW)
