package io.afterimage.operationstests;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.protocol.internal.BranchKind;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.openqa.selenium.Keys;

@EnabledIfSystemProperty(named = "browser", matches = "true", disabledReason = "needs Chromium: add -Pbrowser")
class ConsoleIT {
    private static Browser browser;

    @BeforeAll
    static void signIn() {
        browser = new Browser();
        browser.open("/");
        browser.signIn(Site.OPERATOR, "a wrong password");
        browser.sees("[role=alert]", "wrong");
        browser.signIn(Site.OPERATOR, Site.PASSWORD);
        browser.sees("h1", "Overview");
    }

    @AfterEach
    void nothingWasRefusedInjectedOrLoadedFromElsewhere() {
        assertThat(browser.complaints()).isEmpty();
        assertThat(browser.texts("main img, dialog img")).isEmpty();
        assertThat(
                        browser.script(
                                "return performance.getEntriesByType('resource').every(it => it.name.startsWith(location.origin))"))
                .isEqualTo(true);
    }

    @AfterAll
    static void close() {
        if (browser != null) {
            browser.close();
        }
    }

    @Test
    void restoringIsRefusedForRowsThatChangedAgainAndThenDone() throws Exception {
        DirtyWrite dirty = DirtyWrite.cause();
        browser.click("nav a", "Overview");
        browser.click("td a", dirty.xid());
        browser.sees(".summary", dirty.name(), "Blocked");
        browser.sees(".rows", "item", DirtyWrite.MARKUP + " id=1", "note NULL " + DirtyWrite.MARKUP + "U+001B");
        assertThat(browser.texts("tr.conflict")).containsExactly("quantity 10 8 424242 someone else’s write");

        dirty.setFirstRow(7);
        resolve("Restore before image");
        browser.sees("dialog", "changed again");
        assertThat(dirty.quantities()).containsExactly("7", "18");
        browser.click("dialog button", "Close");
        browser.sees("tr.conflict", "10 8 7");

        resolve("Restore before image");
        browser.sees(".timeline", "shop stock AT", "Restored by an operator");
        dirty.assertEndedWith("10", "20");
        browser.click("nav a", "Activity");
        browser.sees("tbody", "zoë Restore before image stock Done", "Refused: rows changed");
    }

    @Test
    void keepingThePresentDataWorksByKeyboardAlone() throws Exception {
        DirtyWrite dirty = DirtyWrite.cause();
        browser.click("nav a", "Activity");
        browser.sees("h1", "Activity");
        browser.press("/");
        browser.sees("h1", "Transactions");
        browser.press(dirty.xid(), Keys.ENTER);
        browser.sees(".pager", "1–1 of 1 ");
        browser.tabTo(dirty.xid());
        browser.sees("tr.conflict", "424242");

        browser.tabTo("Keep present data");
        browser.sees("dialog", "Keep the present data?");
        browser.press(Keys.ENTER, Keys.ESCAPE);
        Browser.eventually(() -> assertThat(browser.texts("dialog")).isEmpty());
        assertThat(Caller.VIEWER.get("actions?xid=" + dirty.xid()).at("total")).isEqualTo("0");

        browser.tabTo("Keep present data");
        browser.sees("dialog", "Keep the present data?");
        browser.press("<b>recounted</b>");
        browser.tabTo("Keep present data");
        browser.sees("main", "Present data kept", "<b>recounted</b>");
        dirty.assertEndedWith("424242", "18");
    }

    @Test
    void retryingSucceedsOnceTheOtherWriteIsTakenBack() throws Exception {
        DirtyWrite dirty = DirtyWrite.cause();
        browser.open("/#/locks?xid=" + dirty.xid());
        browser.click("td a", dirty.xid());
        browser.sees("tr.conflict", "424242");

        dirty.setFirstRow(8);
        browser.click("main button", "Read again");
        browser.sees(".rows", "quantity 10 8 8");
        resolve("Retry");
        browser.sees(".summary", "Rolled back");
        dirty.assertEndedWith("10", "20");
    }

    @Test
    void anAbandonedTransactionIsRolledBackPausedAndSettled() throws Exception {
        String xid = Crowd.open("abandoned", BranchKind.BRANCH_KIND_TCC, 1);
        browser.open("/#/transactions/" + xid);
        browser.sees(".summary", xid);
        resolve("Roll back");
        browser.sees(".trouble", "keeps failing on abandoned");
        resolve("Pause retries");
        browser.sees(".summary", "Retries paused");
        resolve("Resume retries");
        browser.sees(".summary", "Pause retries");
        resolve("Mark as settled");
        browser.sees(".timeline", "Payments.reserve", "Settled by hand");
    }

    @Test
    void aViewerIsOfferedNeitherRowsNorCommands() throws Exception {
        DirtyWrite dirty = DirtyWrite.cause();
        changeUser(Site.VIEWER);
        try {
            browser.open("/#/" + dirty.path());
            browser.sees(".trouble", "An operator can look closer");
            assertThat(browser.texts("main button, .rows")).isEmpty();
        } finally {
            changeUser(Site.OPERATOR);
        }
    }

    @Test
    void aHundredThousandOpenTransactionsComeInPages() throws Exception {
        Crowd.gather();
        browser.open("/#/transactions?q=crowd");
        browser.sees(".pager", "1–50 of 100,000");
        browser.click(".pager a", "Next");
        browser.sees(".pager", "51–100 of 100,000");
        assertThat(browser.texts("tbody tr")).hasSize(50);
    }

    private static void resolve(String way) {
        browser.click("main button", way);
        browser.click("dialog button", way);
    }

    private static void changeUser(String user) {
        browser.click("[aria-label='Sign out']", "");
        browser.signIn(user, Site.PASSWORD);
        browser.sees(".who", user);
    }
}
