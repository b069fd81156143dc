package io.afterimage.systemtests.recorder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.recorder.internal.Recorder;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import io.afterimage.recorder.internal.spi.RestoredRows;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Branches of several transactions, taken back in one local transaction. */
@ParameterizedClass
@MethodSource("kinds")
class JointUndoIT {
    private final ScratchDatabase db;
    private final Resource resource;
    private final Map<String, List<String>> before;
    private LoneScope scope;

    static Stream<Database> kinds() {
        return Stream.of(Database.H2, Database.POSTGRESQL_15, Database.MARIADB, Database.MYSQL)
                .filter(Database::isEnabled);
    }

    JointUndoIT(Database database) throws SQLException {
        db = database.scratch();
        db.execute(
                "CREATE TABLE item (id INT PRIMARY KEY, qty INT, code VARCHAR(9) UNIQUE, note VARCHAR(9))",
                IntStream.rangeClosed(1, 200)
                        .mapToObj(id -> "(%d, %d, 'c%d', NULL)".formatted(id, id < 100 ? id % 2 : id, id))
                        .collect(Collectors.joining(", ", "INSERT INTO item VALUES ", "")),
                "CREATE TABLE part (id INT PRIMARY KEY, item INT, FOREIGN KEY (item) REFERENCES item (id) ON DELETE CASCADE)",
                "INSERT INTO part VALUES (1, 5), (2, 5), (3, 6)",
                "CREATE TABLE tag (word VARCHAR(9))");
        before = db.dump();
        resource = Recorder.open(ResourceSettings.defaults("shop"), db.dataSource()::getConnection, () -> scope);
    }

    @AfterEach
    void close() throws SQLException {
        db.close();
    }

    private BranchKey branch(String... statements) throws SQLException {
        scope = new LoneScope();
        return scope.write(resource, db, statements);
    }

    private List<String> undoRows() throws SQLException {
        return db.query("SELECT xid FROM afterimage_undo_log");
    }

    @Test
    void restoresEveryKindOfStepAndTellsEachBranchItsOwnRows() throws SQLException {
        List<BranchKey> branches = List.of(
                branch("UPDATE item SET qty = 70 WHERE id = 1"),
                branch(
                        "UPDATE item SET note = 'n' WHERE id = 2",
                        "UPDATE item SET note = 'o', qty = NULL WHERE id = 2"),
                branch(
                        "UPDATE item SET code = 'x' WHERE id = 3",
                        "UPDATE item SET code = 'c3' WHERE id = 4",
                        "UPDATE item SET code = 'c4' WHERE id = 3"),
                branch("DELETE FROM item WHERE id = 5", "INSERT INTO item VALUES (5, 9, 'c5', 'again')"),
                branch("INSERT INTO item VALUES (300, 0, NULL, NULL)", "INSERT INTO part VALUES (9, 300)"),
                branch("INSERT INTO tag VALUES ('a'), ('a')", "DELETE FROM item WHERE id = 6"),
                branch("INSERT INTO tag VALUES ('b')"),
                branch("UPDATE item SET qty = qty + 1 WHERE id BETWEEN 40 AND 120"));

        Map<BranchKey, UndoOutcome> outcomes = resource.undoJointly(branches);

        assertThat(outcomes).containsOnlyKeys(branches);
        assertThat(((UndoOutcome.Restored) outcomes.get(branches.get(1))).tables())
                .extracting(RestoredRows::keys)
                .containsExactly(List.of(List.of("2")));
        assertThat(db.dump()).isEqualTo(before);
        assertThat(undoRows()).isEmpty();
        assertThat(resource.undoJointly(branches)).isEmpty();
    }

    @Test
    void leavesOutWhatIsLargeUnknownOrOlderInItsTransaction() throws SQLException {
        BranchKey large = branch("UPDATE item SET qty = -1 WHERE id > 50");
        BranchKey older = branch("UPDATE item SET qty = 70 WHERE id = 1");
        BranchKey newer = scope.write(resource, db, "UPDATE item SET qty = 71 WHERE id = 1");
        BranchKey unasked = branch("UPDATE item SET qty = 72 WHERE id = 2");
        BranchKey unknown = new BranchKey(unasked.xid(), newer.branchId());

        assertThat(resource.undoJointly(List.of(large, newer, older, unknown))).containsOnlyKeys(newer);

        assertThat(db.query("SELECT qty FROM item WHERE id IN (1, 2, 51) ORDER BY id"))
                .containsExactly("70", "72", "-1");
        for (BranchKey left : List.of(large, older, unasked)) {
            assertThat(resource.undo(left)).isInstanceOf(UndoOutcome.Restored.class);
        }
        assertThat(db.dump()).isEqualTo(before);
    }

    @Test
    void oneForeignWriteStopsThemAllAndBlocksOnlyItsOwnBranch() throws SQLException {
        BranchKey spoilt = branch("UPDATE item SET qty = 70 WHERE id = 1");
        BranchKey sound = branch("UPDATE item SET qty = 70 WHERE id = 2");
        db.execute("UPDATE item SET qty = 99 WHERE id = 1", "UPDATE item SET note = 'theirs' WHERE id = 2");
        Map<String, List<String>> present = db.dump();

        assertThatThrownBy(() -> resource.undoJointly(List.of(sound, spoilt))).isInstanceOf(SQLException.class);

        assertThat(db.dump()).isEqualTo(present);
        assertThat(resource.undo(spoilt)).isInstanceOf(UndoOutcome.Blocked.class);
        assertThat(resource.undo(sound)).isInstanceOf(UndoOutcome.Restored.class);
        assertThat(db.query("SELECT qty, note FROM item WHERE id < 3 ORDER BY id"))
                .containsExactly("99|null", "0|theirs");
    }

    @Test
    void aBranchThatWasBlockedSpoilsNoGroupAndGoesBackOnceItIsFree() throws SQLException {
        BranchKey spoilt = branch("UPDATE item SET qty = 70 WHERE id IN (1, 2)");
        BranchKey sound = branch("UPDATE item SET qty = 70 WHERE id = 3");
        db.execute("UPDATE item SET qty = 99 WHERE id = 2");
        assertThat(resource.undo(spoilt)).isInstanceOf(UndoOutcome.Blocked.class);

        assertThat(resource.undoJointly(List.of(spoilt, sound))).containsOnlyKeys(sound);

        db.execute("UPDATE item SET qty = 70 WHERE id = 2");
        assertThat(resource.undo(spoilt)).isInstanceOf(UndoOutcome.Restored.class);
        assertThat(db.dump()).isEqualTo(before);
    }

    @Test
    void manyBranchesInATableWithoutAKeyDoNotLockItsOtherRows() throws SQLException {
        db.execute(
                "CREATE TABLE entry (n INT)",
                "CREATE INDEX entry_n ON entry (n)",
                Spelling.of("INSERT INTO entry SELECT seq FROM <SEQ 1 2000> s", db));
        List<BranchKey> branches = new ArrayList<>();
        for (int n = 3000; n < 3030; n++) {
            branches.add(branch("INSERT INTO entry VALUES (" + n + ")"));
        }
        try (Connection other = db.connect();
                Statement statement = other.createStatement()) {
            other.setAutoCommit(false);
            statement.execute("SELECT n FROM entry WHERE n = 7 FOR UPDATE");

            assertThat(resource.undoJointly(branches)).containsOnlyKeys(branches);
            other.rollback();
        }
        assertThat(db.query("SELECT COUNT(*), MAX(n) FROM entry")).containsExactly("2000|2000");
    }

    @Test
    void givesUpOnALockedRowButNotOnALocalCommitThatIsUnderWay() throws SQLException {
        List<BranchKey> branches = List.of(
                branch("UPDATE item SET qty = 70 WHERE id = 1"), branch("UPDATE item SET qty = 70 WHERE id = 2"));
        try (Connection other = db.connect();
                Statement statement = other.createStatement()) {
            other.setAutoCommit(false);
            statement.execute("UPDATE item SET note = 'held' WHERE id = 2");

            assertThatThrownBy(() -> resource.undoJointly(branches)).isInstanceOf(SQLException.class);
            assertThat(undoRows()).hasSize(2);

            other.rollback();
            for (String xid : List.of("0", branches.get(0).xid() + "0", "z")) {
                statement.execute("INSERT INTO afterimage_undo_log VALUES ('" + xid + "', 1, 0, 0, '')");
            }
            assertThat(resource.undoJointly(branches)).containsOnlyKeys(branches);
            other.rollback();
        }
        assertThat(db.dump()).isEqualTo(before);
    }
}
