package io.afterimage.operationstests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.GlobalTransaction;
import io.afterimage.RollbackBlockedException;
import io.afterimage.TransactionOptions;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A real blocked rollback, on a table of its own. A branch took row 1 from 10 to 8 and row 2 from 20 to 18, and then
 * someone else set row 1 to 424242.
 */
record DirtyWrite(String xid, String name, String table) {
    /** In the transaction's name, the table's name and a value. */
    static final String MARKUP = "<img src=x onerror=alert(1)>";

    private static final AtomicInteger COUNT = new AtomicInteger();

    static DirtyWrite cause() throws SQLException {
        Site site = Site.get();
        int number = COUNT.incrementAndGet();
        String name = "dirty-" + number + "-" + MARKUP;
        String table = "\"item" + number + MARKUP + "\"";
        site.database.execute(
                "CREATE TABLE " + table + " (id int PRIMARY KEY, quantity int, note text)",
                "INSERT INTO " + table + " VALUES (1, 10, NULL), (2, 20, NULL)");
        GlobalTransaction transaction = site.application.transactions().begin(TransactionOptions.named(name));
        site.write("UPDATE " + table + " SET quantity = quantity - 2, note = '" + MARKUP + "' || chr(27)");
        DirtyWrite dirty = new DirtyWrite(transaction.xid(), name, table);
        dirty.setFirstRow(424_242);
        assertThatThrownBy(transaction::rollback).isInstanceOf(RollbackBlockedException.class);
        return dirty;
    }

    void setFirstRow(int quantity) throws SQLException {
        Site.get().database.execute("UPDATE " + table + " SET quantity = " + quantity + " WHERE id = 1");
    }

    String path() {
        return "transactions/" + xid;
    }

    String branchPath() {
        return path() + "/branches/" + Caller.VIEWER.get(path()).at("branches.0.id");
    }

    List<String> quantities() throws SQLException {
        return Site.get().database.query("SELECT quantity FROM " + table + " ORDER BY id");
    }

    void assertEndedWith(String... quantities) throws SQLException {
        assertThat(quantities()).containsExactly(quantities);
        assertThat(Site.get().database.query("SELECT count(*) FROM afterimage_undo_log WHERE xid = '" + xid + "'"))
                .containsExactly("0");
        assertThat(Caller.VIEWER.get(path()).at("status")).isEqualTo("ROLLED_BACK");
        assertThat(Caller.VIEWER.get("locks?xid=" + xid).at("total")).isEqualTo("0");
    }
}
