package io.afterimage.recorder.internal.model;

import java.util.List;

/** All that one statement changed, cascades included. An undo takes steps back one at a time. */
public record Step(List<TableChanges> tables) {

    public long rowCount() {
        return tables.stream().mapToLong(table -> table.rows().size()).sum();
    }

    public long size() {
        return tables.stream()
                .flatMap(table -> table.rows().stream())
                .mapToLong(RowChange::size)
                .sum();
    }
}
