package io.afterimage.recorder.internal.dialect.mysql;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.KeyValues;
import io.afterimage.recorder.internal.db.Chunks;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Asks the server what its collations call equal. */
final class MySqlEquality {

    private MySqlEquality() {}

    /** A key's parts are the lengths of its prefixes, in the order of its columns. */
    static List<Optional<Row>> comparable(Db db, UniqueKey key, List<Row> rows) throws SQLException {
        List<Column> columns = key.columns();
        @Nullable ByteString[][] parts = new ByteString[rows.size()][columns.size()];
        for (int c = 0; c < columns.size(); c++) {
            Column column = columns.get(c);
            int prefix =
                    key.parts().isEmpty() ? 0 : Integer.parseInt(key.parts().get(c));
            boolean collated =
                    MySqlValues.kind(column) == MySqlValues.Kind.STRING && column.equality() == Column.Equality.DIALECT;
            Map<ByteString, ByteString> weights = collated
                    ? weights(
                            db,
                            column,
                            prefix,
                            rows.stream()
                                    .map(row -> row.get(column))
                                    .filter(Objects::nonNull)
                                    .distinct()
                                    .toList())
                    : Map.of();
            for (int r = 0; r < rows.size(); r++) {
                ByteString value = KeyValues.simplified(column, rows.get(r).get(column));
                if (value != null) {
                    parts[r][c] = collated
                            ? weights.get(value)
                            : prefix > 0 && prefix < value.size() ? value.substring(0, prefix) : value;
                }
            }
        }
        return Arrays.stream(parts).map(values -> Optional.of(Row.of(values))).toList();
    }

    private static Map<ByteString, ByteString> weights(Db db, Column column, int prefix, List<ByteString> values)
            throws SQLException {
        boolean pads =
                !column.collation().contains("nopad") && !column.collation().contains("_0900_");
        Map<ByteString, ByteString> weights = new HashMap<>();
        for (List<ByteString> chunk :
                Chunks.of(values, MySqlStore.CHUNK_ROWS, MySqlStore.CHUNK_BYTES, ByteString::size)) {
            StringJoiner select = new StringJoiner(", ", "SELECT ", " LIMIT 1");
            for (ByteString value : chunk) {
                String text = MySqlValues.literal(column, value);
                text = prefix > 0 ? "LEFT(" + text + ", " + prefix + ")" : text;
                select.add("WEIGHT_STRING(" + (pads ? "RTRIM(" + text + ")" : text) + ") w");
            }
            db.stream(Sql.of(select.toString()), result -> {
                for (int i = 0; i < chunk.size(); i++) {
                    byte[] weight = result.getBytes(i + 1);
                    weights.put(chunk.get(i), weight == null ? chunk.get(i) : ByteString.copyFrom(weight));
                }
                return MySqlStore.CHUNK_BYTES;
            });
        }
        return weights;
    }
}
