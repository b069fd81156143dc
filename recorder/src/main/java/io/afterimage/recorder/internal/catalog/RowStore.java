package io.afterimage.recorder.internal.catalog;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Refusal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads and writes row images without losing a bit, whatever the settings of the JVM, the driver and the session. */
public interface RowStore {

    enum Lock {
        NONE,
        /** Enough to change columns that no child points at. */
        ROW,
        /** Also keeps new children from pointing at the row. */
        KEYS
    }

    @FunctionalInterface
    interface Sink {
        void accept(Row row) throws SQLException;
    }

    /** Of the equal rows that share a locator, how many are to go and how many there are. */
    record Copies(int wanted, int present) {}

    String quote(TableName table);

    /** Select-list items that read these columns of the table which the statement calls by the qualifier. */
    List<String> image(String qualifier, List<Column> columns);

    /** Reads what {@link #image} selected. The table's other columns are null. */
    Row read(ResultSet result, int firstColumn, Table table, List<Column> columns) throws SQLException;

    void select(Db db, Table table, Filter filter, Lock lock, Sink sink) throws SQLException;

    /** The same, with every other column null. */
    default void select(Db db, Table table, List<Column> columns, Filter filter, Lock lock, Sink sink)
            throws SQLException {
        select(db, table, filter, lock, row -> sink.accept(row.only(columns)));
    }

    /** Reads the rows of a table without a key, each with a locator that {@link #deleteLocated} accepts. */
    void locate(Db db, Table table, Filter filter, BiConsumer<Row, String> sink) throws SQLException;

    /** Returns how many rows went. */
    long deleteLocated(Db db, Table table, Filter filter, Map<String, Copies> rows) throws SQLException;

    void apply(Db db, Writes writes) throws SQLException;

    /**
     * Where the database can, locks, compares, updates and checks rows in one statement. Each row goes from its first image
     * to its second, if it still holds the first in the columns. Returns the rows that were left alone.
     *
     * @param notTaken the failure for a row that differs from its second image after it was written
     */
    default List<RowChange> updateIfUnchanged(Db db, Writes updates, Function<Row, SQLException> notTaken)
            throws SQLException {
        return updates.rows();
    }

    /** Whether {@link #updateIfUnchanged} does anything. */
    default boolean comparesAsItUpdates() {
        return false;
    }

    /** Applies writes that wait for one another in a ring, so that no order would do. */
    void applyTogether(Db db, List<Writes> writes) throws SQLException;

    /**
     * For each row, the key's parts in a form that is equal exactly when the database calls them equal; nothing for a row
     * that a partial index leaves out.
     */
    List<Optional<Row>> comparable(Db db, UniqueKey key, List<Row> rows) throws SQLException;

    /** A number, string or UUID as plain text; null for other types. */
    @Nullable
    String text(Column column, ByteString value);

    /** Any value, for people to read: its text if it has one, or else its bytes in hexadecimal. */
    default String shown(Column column, ByteString value) {
        String text = text(column, value);
        if (text != null) {
            return text;
        }
        boolean readable = value.isValidUtf8()
                && value.toStringUtf8().chars().noneMatch(c -> Character.isISOControl(c) && !Character.isWhitespace(c));
        return readable ? value.toStringUtf8() : "0x" + HexFormat.of().formatHex(value.toByteArray());
    }

    /** Whether {@link #applyTogether} works by turning foreign keys off. */
    default boolean ringsSkipForeignKeys() {
        return false;
    }

    /** Refuses a change that {@link #apply} could not take back. */
    default void checkRestorable(TableChanges changes) throws Refusal {}
}
