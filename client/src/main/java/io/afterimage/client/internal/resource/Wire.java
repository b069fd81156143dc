package io.afterimage.client.internal.resource;

import io.afterimage.internal.RestoredKeys;
import io.afterimage.protocol.internal.BranchesForgotten;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.RestoredTable;
import io.afterimage.protocol.internal.RowsRestored;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.RestoredRows;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import java.util.ArrayList;
import java.util.List;

/** Phase two's values, to and from their messages. */
final class Wire {
    /** Past this, a result names its tables without their keys. */
    private static final int LARGEST_ROWS = 512 << 10;

    private Wire() {}

    static BranchKey branch(io.afterimage.protocol.internal.BranchKey key) {
        return new BranchKey(key.getXid(), key.getBranchId());
    }

    static ClientMessage.Builder forgotten(String resource, List<BranchKey> branches) {
        BranchesForgotten.Builder forgotten = BranchesForgotten.newBuilder().setResource(resource);
        branches.forEach(
                branch -> forgotten.addBranchesBuilder().setXid(branch.xid()).setBranchId(branch.branchId()));
        return ClientMessage.newBuilder().setBranchesForgotten(forgotten);
    }

    /** With nothing to undo, an earlier undo may have died before it could say what it had changed. */
    static RowsRestored rows(String resource, UndoOutcome outcome) {
        return outcome instanceof UndoOutcome.Restored restored
                ? rows(resource, restored.tables())
                : everything(resource);
    }

    static RowsRestored everything(String resource) {
        return RowsRestored.newBuilder()
                .setResource(resource)
                .setEverything(true)
                .build();
    }

    private static RowsRestored rows(String resource, List<RestoredRows> tables) {
        RowsRestored.Builder rows = RowsRestored.newBuilder().setResource(resource);
        for (RestoredRows table : tables) {
            RestoredTable.Builder restored = rows.addTablesBuilder()
                    .setSchema(table.table().schema())
                    .setTable(table.table().name())
                    .addAllKeyColumns(table.keyColumns());
            table.keys().forEach(restored::addAllKeyValues);
        }
        if (rows.build().getSerializedSize() > LARGEST_ROWS) {
            rows.getTablesBuilderList().forEach(table -> table.clearKeyColumns().clearKeyValues());
        }
        return rows.build();
    }

    static RestoredKeys keys(RestoredTable table) {
        int width = table.getKeyColumnsCount();
        List<List<String>> keys = new ArrayList<>();
        for (int from = 0; width > 0 && from + width <= table.getKeyValuesCount(); from += width) {
            keys.add(List.copyOf(table.getKeyValuesList().subList(from, from + width)));
        }
        return new RestoredKeys(table.getSchema(), table.getTable(), List.copyOf(table.getKeyColumnsList()), keys);
    }
}
