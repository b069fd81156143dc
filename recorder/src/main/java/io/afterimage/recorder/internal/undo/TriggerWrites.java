package io.afterimage.recorder.internal.undo;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Digests;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.undo.format.UndoRecord;
import java.io.IOException;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The values that allowed triggers wrote while one transaction was being undone. An older branch that meets such a value
 * must not take it for someone else's write, so they are kept beside the undo rows until the last of those is gone.
 */
final class TriggerWrites {
    static final long BRANCH_ID = 0;

    private final Set<ByteString> digests = new HashSet<>();

    TriggerWrites() {}

    TriggerWrites(@Nullable ByteString stored) throws IOException {
        if (stored != null) {
            digests.addAll(UndoCodec.open(stored).getTriggerWritesList());
        }
    }

    void add(Table table, Row row, Column column) {
        digests.add(digest(table, row, column));
    }

    boolean wrote(Table table, Row row, Column column) {
        return !digests.isEmpty() && digests.contains(digest(table, row, column));
    }

    boolean isEmpty() {
        return digests.isEmpty();
    }

    void save(Db db, UndoTable undoTable, String xid) throws SQLException {
        BranchKey key = new BranchKey(xid, BRANCH_ID);
        undoTable.delete(db, key);
        if (undoTable.hasBranches(db, xid)) {
            undoTable.insert(
                    db,
                    key,
                    UndoCodec.seal(
                            UndoRecord.newBuilder().addAllTriggerWrites(digests).build()));
        }
    }

    /** The row's key is left out, since the undo of an older step may know the row by another. */
    private static ByteString digest(Table table, Row row, Column column) {
        @Nullable
        ByteString[] parts = {
            ByteString.copyFromUtf8(table.name().toString()), ByteString.copyFromUtf8(column.name()), row.get(column)
        };
        return Digests.shorten(Row.of(parts).pack());
    }
}
