package io.afterimage.recorder.internal.undo;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Digests;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.Inspection;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Sets a branch's images beside the rows as they are now. */
public final class Inspector {
    private static final int MOST_CHARACTERS_OF_A_VALUE = 2_000;

    /** At three bytes a character, an inspection stays well within one message. */
    private static final int MOST_CHARACTERS = 200_000;

    private record Compared(
            NetChange change, PresentRows table, @Nullable Row present, List<Column> foreign) {
        boolean conflict() {
            boolean unexpected = (present == null) != (change.after == null);
            return !foreign.isEmpty() || (unexpected && (change.table.isKeyed() || present == null));
        }
    }

    private final Schema schema;
    private final UndoTable undoTable;
    private int characters;

    public Inspector(Schema schema, UndoTable undoTable) {
        this.schema = schema;
        this.undoTable = undoTable;
    }

    /** Null if the branch has no undo row. With a lock, the rows stay as they are until the local transaction ends. */
    public @Nullable Inspection inspect(BranchKey branch, int mostRows, RowStore.Lock lock) throws SQLException {
        Map<Long, ByteString> payloads = undoTable.lock(schema.db(), branch, TriggerWrites.BRANCH_ID);
        ByteString payload = payloads.get(branch.branchId());
        if (payload == null) {
            return null;
        }
        try {
            TriggerWrites triggerWrites = new TriggerWrites(payloads.get(TriggerWrites.BRANCH_ID));
            List<Compared> rows = compare(NetChange.of(UndoCodec.decode(payload)), triggerWrites, lock);
            String note = rows.stream()
                    .map(row -> row.table().note())
                    .filter(text -> !text.isEmpty())
                    .distinct()
                    .collect(Collectors.joining(" "));
            return new Inspection(shown(rows, mostRows), rows.size(), fingerprint(rows), note);
        } catch (IOException e) {
            return new Inspection(
                    List.of(), 0, fingerprint(List.of()), "Its undo record cannot be read: " + e.getMessage() + ".");
        }
    }

    private List<Compared> compare(List<NetChange> changes, TriggerWrites triggerWrites, RowStore.Lock lock)
            throws SQLException {
        Map<Table, List<NetChange>> byTable = changes.stream()
                .collect(Collectors.groupingBy(change -> change.table, LinkedHashMap::new, Collectors.toList()));
        List<Compared> compared = new ArrayList<>();
        for (Map.Entry<Table, List<NetChange>> entry : byTable.entrySet()) {
            // A row that stands takes its key before a deleted one that had the same key asks for it.
            List<NetChange> rows = entry.getValue().stream()
                    .sorted(Comparator.comparing(change -> change.after == null))
                    .toList();
            PresentRows table = PresentRows.read(
                    schema,
                    entry.getKey(),
                    rows.stream().map(NetChange::lastSeen).toList(),
                    lock);
            for (NetChange change : rows) {
                boolean traceable = change.after != null || change.table.isKeyed();
                Row present = traceable ? table.take(change.lastSeen()) : null;
                compared.add(new Compared(change, table, present, foreign(change, table, present, triggerWrites)));
            }
        }
        return compared;
    }

    private static List<Column> foreign(
            NetChange change, PresentRows table, @Nullable Row present, TriggerWrites triggerWrites) {
        if (present == null) {
            return List.of();
        }
        Row expected = change.lastSeen();
        return change.written.stream()
                .filter(column -> change.before == null || !change.stamped.contains(column))
                .filter(column -> {
                    Column now = table.now(column);
                    return now == null
                            || (!Objects.equals(present.get(now), expected.get(column))
                                    && !triggerWrites.wrote(change.table, present, now));
                })
                .toList();
    }

    private static ByteString fingerprint(List<Compared> rows) {
        MessageDigest digest = Digests.sha256();
        for (Compared row : rows) {
            ByteString bytes =
                    row.present() == null ? ByteString.EMPTY : row.present().pack();
            digest.update(
                    ByteBuffer.allocate(Integer.BYTES).putInt(bytes.size()).array());
            digest.update(bytes.asReadOnlyByteBuffer());
        }
        return ByteString.copyFrom(digest.digest());
    }

    private List<Inspection.InspectedRow> shown(List<Compared> rows, int mostRows) {
        List<Inspection.InspectedRow> shown = new ArrayList<>();
        Iterator<Compared> conflictsFirst = Stream.concat(
                        rows.stream().filter(Compared::conflict), rows.stream().filter(row -> !row.conflict()))
                .iterator();
        while (conflictsFirst.hasNext() && shown.size() < mostRows && characters < MOST_CHARACTERS) {
            shown.add(shown(conflictsFirst.next()));
        }
        return shown;
    }

    private Inspection.InspectedRow shown(Compared row) {
        NetChange change = row.change();
        List<Column> key = change.table.isKeyed() ? change.table.identity() : List.of();
        String keyText = key.stream()
                .map(column -> column.name() + "="
                        + text(row.table().reader(column), change.lastSeen().get(column)))
                .collect(Collectors.joining(", "));
        List<Inspection.InspectedValue> values = new ArrayList<>();
        for (Column column : change.table.columns()) {
            if (key.contains(column) || change.written.contains(column)) {
                Column reader = row.table().reader(column);
                Column now = row.table().now(column);
                characters += column.name().length();
                values.add(new Inspection.InspectedValue(
                        column.name(),
                        change.before == null ? null : text(reader, change.before.get(column)),
                        change.after == null ? null : text(reader, change.after.get(column)),
                        row.present() == null || now == null
                                ? null
                                : text(now, row.present().get(now)),
                        row.foreign().contains(column)));
            }
        }
        return new Inspection.InspectedRow(
                change.table.name(),
                keyText,
                change.before != null,
                change.after != null,
                row.present() != null,
                row.conflict(),
                values);
    }

    private @Nullable String text(Column column, @Nullable ByteString value) {
        if (value == null) {
            return null;
        }
        String text = schema.store().shown(column, value);
        int most = characters < MOST_CHARACTERS ? MOST_CHARACTERS_OF_A_VALUE : 16;
        if (text.length() > most) {
            int end = Character.isLowSurrogate(text.charAt(most)) ? most - 1 : most;
            text = text.substring(0, end) + "… (" + text.length() + " characters)";
        }
        characters += text.length();
        return text;
    }
}
