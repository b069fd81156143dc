package io.afterimage.recorder.internal.catalog;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Digests;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.UniqueKey;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Key values in a form that is equal exactly when the database calls them equal. Null where a key does not apply. */
public final class KeyValues {
    private final Schema schema;

    public KeyValues(Schema schema) {
        this.schema = schema;
    }

    public List<@Nullable ByteString> of(UniqueKey key, List<Row> rows) throws SQLException {
        List<@Nullable ByteString> values = new ArrayList<>(rows.size());
        if (key.isPlain() && key.columns().stream().allMatch(c -> c.equality() != Column.Equality.DIALECT)) {
            rows.forEach(row -> values.add(value(key, simplified(key.columns(), row))));
        } else if (!rows.isEmpty()) {
            for (Optional<Row> parts : schema.store().comparable(schema.db(), key, rows)) {
                values.add(parts.isPresent() ? value(key, parts.get().values()) : null);
            }
        }
        return values;
    }

    /** What tells each row from the table's other rows. */
    public List<@Nullable ByteString> identities(Table table, List<Row> rows) throws SQLException {
        UniqueKey key = table.rowKey();
        if (key != null) {
            return of(key, rows);
        }
        List<@Nullable ByteString> values = new ArrayList<>(rows.size());
        rows.forEach(row -> values.add(Digests.shorten(table.identityOf(row).pack())));
        return values;
    }

    /** The parent's key that a foreign key points at. */
    public static UniqueKey referenced(ForeignKey key, Table parent) throws SQLException {
        return UniqueKey.plain(key.name(), false, parent.columns(key.parentColumns()));
    }

    /** The parent value that each child row points at. */
    public List<@Nullable ByteString> references(ForeignKey key, Table parent, Table child, List<Row> children)
            throws SQLException {
        List<Column> parentColumns = parent.columns(key.parentColumns());
        List<Column> childColumns = child.columns(key.childColumns());
        Row empty = Row.empty(parent.columns().size());
        return of(
                referenced(key, parent),
                children.stream()
                        .map(row -> empty.with(parentColumns, row, childColumns))
                        .toList());
    }

    private static @Nullable ByteString[] simplified(List<Column> columns, Row row) {
        @Nullable ByteString[] all = row.values();
        @Nullable ByteString[] parts = new ByteString[columns.size()];
        for (int i = 0; i < parts.length; i++) {
            parts[i] = simplified(columns.get(i), all[columns.get(i).index()]);
        }
        return parts;
    }

    /** One value of a column that the dialect need not be asked about. */
    public static @Nullable ByteString simplified(Column column, @Nullable ByteString value) {
        if (value == null || column.equality() != Column.Equality.NUMBER) {
            return value;
        }
        String number = value.toStringUtf8();
        return number.contains(".") || number.contains("E")
                ? ByteString.copyFromUtf8(
                        new BigDecimal(number).stripTrailingZeros().toPlainString())
                : value;
    }

    private static @Nullable ByteString value(UniqueKey key, @Nullable ByteString[] parts) {
        if (!key.nullsEqual() && Arrays.asList(parts).contains(null)) {
            return null;
        }
        return Digests.shorten(Row.of(parts).pack());
    }
}
