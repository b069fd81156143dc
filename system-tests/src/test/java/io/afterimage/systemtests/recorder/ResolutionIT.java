package io.afterimage.systemtests.recorder;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.recorder.internal.Recorder;
import io.afterimage.recorder.internal.spi.Inspection;
import io.afterimage.recorder.internal.spi.Inspection.InspectedRow;
import io.afterimage.recorder.internal.spi.Inspection.InspectedValue;
import io.afterimage.recorder.internal.spi.Resolution;
import io.afterimage.recorder.internal.spi.Resource;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What an operator sees of a blocked branch, and the ways out. */
@ParameterizedClass
@EnumSource(names = {"H2", "POSTGRESQL_18", "MARIADB"})
class ResolutionIT {
    private final ScratchDatabase db;
    private final LoneScope scope = new LoneScope();
    private final Resource resource;
    private final Map<String, List<String>> before;

    ResolutionIT(Database database) throws SQLException {
        db = database.scratch();
        db.execute(
                "CREATE TABLE item (id INT PRIMARY KEY, qty INT, note VARCHAR(3000))",
                "INSERT INTO item VALUES (1, 10, 'one'), (2, 20, NULL), (3, 30, 'three')",
                "CREATE TABLE tag (word VARCHAR(9))");
        before = db.dump();
        resource = Recorder.open(ResourceSettings.defaults("shop"), db.dataSource()::getConnection, () -> scope);
    }

    @AfterEach
    void close() throws SQLException {
        db.close();
    }

    private void write(String... statements) throws SQLException {
        scope.write(resource, db, statements);
    }

    private Inspection blockedBy(String... foreignWrites) throws SQLException {
        db.execute(foreignWrites);
        assertThat(resource.undo(scope.branch())).isInstanceOf(UndoOutcome.Blocked.class);
        return resource.inspect(scope.branch(), 100);
    }

    private UndoOutcome resolve(Resolution resolution, Inspection seen) throws SQLException {
        return resource.resolve(scope.branch(), resolution, seen.fingerprint());
    }

    /** Each column as before/after/present, and an exclamation mark on a conflict. */
    private static List<String> lines(Inspection inspection) {
        return inspection.rows().stream().map(ResolutionIT::line).toList();
    }

    private static String line(InspectedRow row) {
        StringBuilder line = new StringBuilder(row.key() + (row.conflict() ? "!" : ""));
        for (InspectedValue value : row.values()) {
            line.append(" %s=%s/%s/%s%s"
                    .formatted(
                            value.column(),
                            value.before(),
                            value.after(),
                            value.present(),
                            value.conflict() ? "!" : ""));
        }
        return line.toString().toLowerCase(Locale.ROOT);
    }

    @Test
    void showsWhatTheWholeBranchDidToEachRowAndRestoresItAnyway() throws SQLException {
        write(
                "INSERT INTO item VALUES (4, 40, 'four'), (5, 50, 'gone again')",
                "UPDATE item SET qty = 11 WHERE id = 1",
                "UPDATE item SET qty = qty + 1, note = 'new' WHERE id IN (1, 4)",
                "UPDATE item SET qty = 21 WHERE id = 2",
                "DELETE FROM item WHERE id IN (2, 3, 5)");
        Inspection seen = blockedBy("UPDATE item SET qty = 99 WHERE id = 1", "INSERT INTO item VALUES (3, 0, 'three')");

        assertThat(lines(seen))
                .containsExactly(
                        "id=1! id=1/1/1 qty=10/12/99! note=one/new/new",
                        "id=3! id=3/null/3 qty=30/null/0! note=three/null/three",
                        "id=4 id=null/4/4 qty=null/41/41 note=null/new/new",
                        "id=2 id=2/null/null qty=20/null/null note=null/null/null");
        assertThat(resource.inspect(scope.branch(), 1))
                .satisfies(few -> assertThat(few.rows()).hasSize(1))
                .extracting(Inspection::rowCount, Inspection::fingerprint)
                .containsExactly(4L, seen.fingerprint());
        assertThat(resolve(Resolution.RESTORE_ANYWAY, seen)).isInstanceOf(UndoOutcome.Restored.class);
        assertThat(db.dump()).isEqualTo(before);
        assertThat(resource.inspect(scope.branch(), 100)).isNull();
        assertThat(resolve(Resolution.RESTORE_ANYWAY, seen)).isInstanceOf(UndoOutcome.NothingToUndo.class);
    }

    @Test
    void restoringAnywayLeavesTheColumnsThatTheBranchDidNotWrite() throws SQLException {
        write("UPDATE item SET qty = 11 WHERE id = 1", "INSERT INTO item VALUES (4, 40, ''), (5, 50, '')");
        Inspection seen = blockedBy(
                "UPDATE item SET qty = 99, note = 'theirs' WHERE id IN (1, 4)", "DELETE FROM item WHERE id = 5");

        resolve(Resolution.RESTORE_ANYWAY, seen);

        assertThat(db.query("SELECT * FROM item ORDER BY id"))
                .containsExactly("1|10|theirs", "2|20|null", "3|30|three");
    }

    @ParameterizedTest
    @EnumSource(Resolution.class)
    void isRefusedOnceARowHasChangedAgain(Resolution resolution) throws SQLException {
        write("UPDATE item SET qty = 0");
        Inspection seen = blockedBy("UPDATE item SET qty = 99 WHERE id = 1");
        db.execute("UPDATE item SET qty = 5 WHERE id = 3");
        Map<String, List<String>> present = db.dump();

        assertThat(resolve(resolution, seen)).isInstanceOf(UndoOutcome.ChangedAgain.class);
        assertThat(db.dump()).isEqualTo(present);
        assertThat(resource.inspect(scope.branch(), 100).rowCount()).isEqualTo(3);
    }

    @Test
    void anUpdatedRowThatIsGoneCannotBeRestoredButCanBeLeft() throws SQLException {
        write("UPDATE item SET qty = 0", "INSERT INTO tag VALUES ('a'), ('a')");
        Inspection seen = blockedBy("DELETE FROM item WHERE id = 3");
        Map<String, List<String>> present = db.dump();

        assertThat(lines(seen))
                .hasSize(5)
                .startsWith("id=3! id=3/3/null qty=30/0/null")
                .endsWith(" word=null/a/a");
        assertThat(resolve(Resolution.RESTORE_ANYWAY, seen))
                .isInstanceOfSatisfying(
                        UndoOutcome.Blocked.class,
                        blocked -> assertThat(blocked.reason()).contains("keep the present data"));
        assertThat(resolve(Resolution.KEEP_PRESENT, seen)).isEqualTo(new UndoOutcome.Restored(List.of()));
        assertThat(db.dump()).isEqualTo(present);
        assertThat(db.query("SELECT xid FROM afterimage_undo_log")).isEmpty();
    }

    @Test
    void theImagesOfADroppedTableCanStillBeReadAndLongValuesAreCut() throws SQLException {
        write("UPDATE item SET note = '" + "x".repeat(2500) + "' WHERE id = 1");
        Inspection seen = blockedBy("DROP TABLE item");

        assertThat(seen.note()).containsIgnoringCase("item cannot be read");
        assertThat(lines(seen))
                .containsExactly("id=1! id=1/1/null note=one/" + "x".repeat(2000) + "… (2500 characters)/null");
        assertThat(resolve(Resolution.KEEP_PRESENT, seen)).isInstanceOf(UndoOutcome.Restored.class);
    }
}
