package io.afterimage.recorder.internal.undo;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.UnsafeByteOperations;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Step;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.undo.format.StoredChanges;
import io.afterimage.recorder.internal.undo.format.StoredColumn;
import io.afterimage.recorder.internal.undo.format.StoredRow;
import io.afterimage.recorder.internal.undo.format.StoredStep;
import io.afterimage.recorder.internal.undo.format.StoredTable;
import io.afterimage.recorder.internal.undo.format.UndoEnvelope;
import io.afterimage.recorder.internal.undo.format.UndoRecord;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.zip.CRC32C;
import java.util.zip.CheckedOutputStream;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/** Turns steps into the bytes of the undo table and back. The format is in undo.proto. */
public final class UndoCodec {
    private static final int VERSION = 1;
    private static final int COMPRESSED_FROM = 4 << 10;

    private UndoCodec() {}

    /** Null if no row really changed. */
    public static @Nullable ByteString encode(List<Step> steps) {
        UndoRecord.Builder record = UndoRecord.newBuilder();
        Map<Table, Integer> tables = new HashMap<>();
        for (Step step : StepMerger.merge(steps)) {
            StoredStep.Builder stored = StoredStep.newBuilder();
            for (TableChanges changes : step.tables()) {
                StoredChanges.Builder rows = StoredChanges.newBuilder();
                changes.rows().stream()
                        .filter(row -> row.affects(changes.table().stored()))
                        .forEach(row -> rows.addRows(store(changes.table(), row)));
                if (rows.getRowsCount() > 0) {
                    changes.stamped().forEach(column -> rows.addStampedColumns(column.index()));
                    rows.setTable(tables.computeIfAbsent(
                            changes.table(),
                            table -> record.addTables(store(table)).getTablesCount() - 1));
                    stored.addChanges(rows);
                }
            }
            if (stored.getChangesCount() > 0) {
                record.addSteps(stored);
            }
        }
        return record.getStepsCount() == 0 ? null : seal(record.build());
    }

    private static StoredTable store(Table table) {
        StoredTable.Builder stored = StoredTable.newBuilder()
                .setSchema(table.name().schema())
                .setName(table.name().name());
        for (Column column : table.columns()) {
            stored.addColumns(StoredColumn.newBuilder()
                    .setName(column.name())
                    .setType(column.type())
                    .setInRowKey(table.isKeyed() && table.identity().contains(column))
                    .setComputed(!column.isStored()));
        }
        return stored.build();
    }

    private static StoredRow store(Table table, RowChange change) {
        Row before = change.before();
        Row after = change.after();
        if (before != null && after != null && table.isKeyed()) {
            List<Column> kept = before.differences(after, table.columns());
            kept.addAll(table.identity());
            before = before.only(kept);
            after = after.only(kept);
        }
        StoredRow.Builder row = StoredRow.newBuilder();
        if (before != null) {
            row.setBefore(before.pack());
        }
        if (after != null) {
            row.setAfter(after.pack());
        }
        return row.build();
    }

    static ByteString seal(UndoRecord record) {
        int size = record.getSerializedSize();
        boolean compressed = size >= COMPRESSED_FROM;
        ByteString.Output body = ByteString.newOutput();
        CRC32C checksum = new CRC32C();
        Deflater deflater = compressed ? new Deflater(Deflater.BEST_SPEED) : null;
        try (OutputStream out = new CheckedOutputStream(
                deflater == null ? body : new DeflaterOutputStream(body, deflater, 8 << 10), checksum)) {
            record.writeTo(out);
        } catch (IOException e) {
            throw new UncheckedIOException("Writing to memory failed", e);
        } finally {
            if (deflater != null) {
                deflater.end();
            }
        }
        return UndoEnvelope.newBuilder()
                .setVersion(VERSION)
                .setCompressed(compressed)
                .setSize(size)
                .setChecksum((int) checksum.getValue())
                .setBody(body.toByteString())
                .build()
                .toByteString();
    }

    static UndoRecord open(ByteString bytes) throws IOException {
        UndoEnvelope envelope = UndoEnvelope.parseFrom(bytes);
        if (envelope.getVersion() != VERSION) {
            throw new IOException(
                    "it has format version " + envelope.getVersion() + ", and this release reads " + VERSION);
        }
        if (envelope.getSize() < 0
                || envelope.getSize()
                        > Math.min(Integer.MAX_VALUE - 8, Runtime.getRuntime().maxMemory() / 3)) {
            throw new IOException("it claims " + envelope.getSize() + " bytes, more than a third of the heap");
        }
        byte[] body;
        InputStream raw = envelope.getBody().newInput();
        try (InputStream in = envelope.getCompressed() ? new InflaterInputStream(raw) : raw) {
            body = in.readNBytes((int) envelope.getSize() + 1);
        }
        CRC32C checksum = new CRC32C();
        checksum.update(body);
        if (body.length != envelope.getSize() || (int) checksum.getValue() != envelope.getChecksum()) {
            throw new IOException("its length or checksum is wrong");
        }
        CodedInputStream in = UnsafeByteOperations.unsafeWrap(body).newCodedInput();
        in.enableAliasing(true);
        return UndoRecord.parseFrom(in);
    }

    /** The tables of the steps are as they were recorded, and know only names, types and the row key. */
    static List<Step> decode(ByteString bytes) throws IOException {
        UndoRecord record = open(bytes);
        List<Table> tables =
                record.getTablesList().stream().map(UndoCodec::table).toList();
        List<Step> steps = new ArrayList<>();
        for (StoredStep step : record.getStepsList()) {
            List<TableChanges> changes = new ArrayList<>();
            for (StoredChanges stored : step.getChangesList()) {
                changes.add(changes(item(tables, stored.getTable()), stored));
            }
            steps.add(new Step(changes));
        }
        if (steps.isEmpty()) {
            throw new IOException("it holds no rows");
        }
        return steps;
    }

    private static TableChanges changes(Table table, StoredChanges stored) throws IOException {
        int width = table.columns().size();
        List<RowChange> rows = new ArrayList<>();
        for (StoredRow row : stored.getRowsList()) {
            if (!row.hasBefore() && !row.hasAfter()) {
                throw new IOException("a row has no image");
            }
            rows.add(new RowChange(
                    row.hasBefore() ? Row.unpack(row.getBefore(), width) : null,
                    row.hasAfter() ? Row.unpack(row.getAfter(), width) : null));
        }
        Set<Column> stamped = new HashSet<>();
        for (int index : stored.getStampedColumnsList()) {
            stamped.add(item(table.columns(), index));
        }
        return new TableChanges(table, rows, stamped);
    }

    private static Table table(StoredTable stored) {
        List<Column> columns = new ArrayList<>();
        List<Column> key = new ArrayList<>();
        for (StoredColumn each : stored.getColumnsList()) {
            Column.Filling filling = each.getComputed() ? Column.Filling.COMPUTED : Column.Filling.NOTHING;
            Column column = new Column(
                    columns.size(),
                    each.getName(),
                    each.getType(),
                    "",
                    "",
                    Column.Equality.IMAGE,
                    false,
                    true,
                    true,
                    filling,
                    "");
            columns.add(column);
            if (each.getInRowKey()) {
                key.add(column);
            }
        }
        return new Table(
                new TableName(stored.getSchema(), stored.getName()),
                columns,
                key.isEmpty() ? List.of() : List.of(UniqueKey.plain("", true, key)),
                List.of(),
                Set.of(),
                "",
                List.of());
    }

    private static <T> T item(List<T> list, int index) throws IOException {
        if (index < 0 || index >= list.size()) {
            throw new IOException("it points at a table or column that it does not describe");
        }
        return list.get(index);
    }
}
