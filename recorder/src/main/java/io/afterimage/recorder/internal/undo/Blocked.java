package io.afterimage.recorder.internal.undo;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import java.sql.SQLException;
import java.util.Collection;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** An undo must not go on. The message is safe to log; the key's values are not. */
final class Blocked extends SQLException {
    private static final long serialVersionUID = 1L;

    private final String key;

    Blocked(String reason) {
        this(reason, "");
    }

    private Blocked(String reason, String key) {
        super(reason);
        this.key = key;
    }

    /** The sentence goes on from "A row of TABLE (key COLUMNS)". */
    static Blocked row(RowStore store, Table table, Row row, String what) {
        if (!table.isKeyed()) {
            return new Blocked("A row of " + table.name() + " " + what);
        }
        StringJoiner key = new StringJoiner(", ");
        for (Column column : table.identity()) {
            ByteString value = Objects.requireNonNullElse(row.get(column), ByteString.EMPTY);
            key.add(column.name() + "=" + store.shown(column, value));
        }
        return new Blocked(
                "A row of " + table.name() + " (key " + names(table.identity()) + ") " + what, key.toString());
    }

    static String names(Collection<Column> columns) {
        return columns.stream().map(Column::name).collect(Collectors.joining(", "));
    }

    UndoOutcome outcome() {
        return new UndoOutcome.Blocked(String.valueOf(getMessage()), key);
    }
}
