package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.RegisteredBranch;
import io.afterimage.coordinator.internal.operations.Inspection;
import io.afterimage.protocol.internal.BranchInspected;
import io.afterimage.protocol.internal.BranchKey;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.InspectBranch;
import io.afterimage.protocol.internal.InspectedColumn;
import io.afterimage.protocol.internal.InspectedRow;

/** Passes a branch's rows from an application to an operator. Nothing here stores or logs a value. */
final class Inspections {
    private Inspections() {}

    static CoordinatorMessage.Builder question(long id, BranchKey key, RegisteredBranch branch, int mostRows) {
        return CoordinatorMessage.newBuilder()
                .setInspectBranch(InspectBranch.newBuilder()
                        .setQuestionId(id)
                        .setBranch(key)
                        .setResource(branch.site().resource())
                        .setDatabaseId(branch.site().databaseId())
                        .setKind(branch.kind())
                        .setMostRows(mostRows));
    }

    static Inspection of(BranchInspected answer) {
        return new Inspection(
                answer.getRowsList().stream().map(Inspections::rowOf).toList(),
                answer.getTotalRows(),
                answer.getFingerprint(),
                answer.getReason());
    }

    private static Inspection.Row rowOf(InspectedRow row) {
        return new Inspection.Row(
                row.getSchema().isEmpty() ? row.getTable() : row.getSchema() + "." + row.getTable(),
                row.getKey(),
                row.getExistedBefore(),
                row.getExistedAfter(),
                row.getExistsNow(),
                row.getConflict(),
                row.getColumnsList().stream().map(Inspections::columnOf).toList());
    }

    private static Inspection.Column columnOf(InspectedColumn column) {
        return new Inspection.Column(
                column.getName(),
                column.hasBefore() ? column.getBefore() : null,
                column.hasAfter() ? column.getAfter() : null,
                column.hasPresent() ? column.getPresent() : null,
                column.getConflict());
    }
}
