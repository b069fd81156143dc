package io.afterimage.client.internal.resource;

import com.google.protobuf.ByteString;
import io.afterimage.client.internal.link.Texts;
import io.afterimage.client.internal.steps.Fence;
import io.afterimage.client.internal.steps.FenceTable;
import io.afterimage.protocol.internal.BranchInspected;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.BranchResolved;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.InspectBranch;
import io.afterimage.protocol.internal.InspectedColumn;
import io.afterimage.protocol.internal.InspectedRow;
import io.afterimage.protocol.internal.ResolveBranch;
import io.afterimage.protocol.internal.ResolveOutcome;
import io.afterimage.protocol.internal.RowsRestored;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.Inspection;
import io.afterimage.recorder.internal.spi.Resolution;
import io.afterimage.recorder.internal.spi.UndoOutcome;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Answers an operator who looks at a stuck branch or resolves it. The values that it sends are never logged. */
record Questions(Resources resources, Consumer<RowsRestored> caches) {
    private static final System.Logger LOG = System.getLogger(Questions.class.getName());
    private static final String UNABLE = "This application is stopping, or no longer serves the resource.";
    private static final String GONE = "The database no longer has this branch, so a retry will finish it.";
    private static final int MOST_ROWS = 1000;
    private static final int LONGEST_JSON = 16 << 10;

    void inspect(InspectBranch question) {
        Consumer<BranchInspected.Builder> answer = result -> resources.tell(
                ClientMessage.newBuilder().setBranchInspected(result.setQuestionId(question.getQuestionId())));
        NamedResource resource = resources.find(question.getResource());
        if (resource == null || !resource.questionLane().offer(() -> answer.accept(look(resource, question)))) {
            answer.accept(BranchInspected.newBuilder().setFailure(UNABLE));
        }
    }

    private static BranchInspected.Builder look(NamedResource resource, InspectBranch question) {
        BranchKey branch = Wire.branch(question.getBranch());
        try {
            Source source = resource.reaching(question.getDatabaseId()).get(0);
            if (isStep(question.getKind())) {
                Fence fence = source.fence().find(branch);
                return fence == null ? BranchInspected.newBuilder().setFailure(GONE) : toWire(fence);
            }
            Inspection found = source.resource()
                    .inspect(branch, (int) Math.min(MOST_ROWS, Integer.toUnsignedLong(question.getMostRows())));
            return found == null ? BranchInspected.newBuilder().setFailure(GONE) : toWire(found);
        } catch (SQLException | RuntimeException e) {
            return BranchInspected.newBuilder().setFailure(Failures.describe(e));
        }
    }

    private static BranchInspected.Builder toWire(Inspection inspection) {
        BranchInspected.Builder answer = BranchInspected.newBuilder()
                .setReason(Texts.detail(inspection.note()))
                .setTotalRows(inspection.rowCount())
                .setFingerprint(
                        HexFormat.of().formatHex(inspection.fingerprint().toByteArray()));
        for (Inspection.InspectedRow row : inspection.rows()) {
            InspectedRow.Builder shown = answer.addRowsBuilder()
                    .setSchema(row.table().schema())
                    .setTable(row.table().name())
                    .setKey(row.key())
                    .setExistedBefore(row.existedBefore())
                    .setExistedAfter(row.existedAfter())
                    .setExistsNow(row.existsNow())
                    .setConflict(row.conflict());
            for (Inspection.InspectedValue value : row.values()) {
                InspectedColumn.Builder column =
                        shown.addColumnsBuilder().setName(value.column()).setConflict(value.conflict());
                Optional.ofNullable(value.before()).ifPresent(column::setBefore);
                Optional.ofNullable(value.after()).ifPresent(column::setAfter);
                Optional.ofNullable(value.present()).ifPresent(column::setPresent);
            }
        }
        return answer;
    }

    /** What an operator needs to settle the step by hand. */
    private static BranchInspected.Builder toWire(Fence fence) {
        InspectedRow.Builder row = InspectedRow.newBuilder()
                .setTable(FenceTable.NAME)
                .setKey(fence.step())
                .setExistedAfter(true)
                .setExistsNow(true);
        addColumn(row, "state", fence.tried() ? "tried" : "started");
        addColumn(row, "arguments", fence.arguments());
        addColumn(row, "returned", fence.returned());
        return BranchInspected.newBuilder().addRows(row).setTotalRows(1);
    }

    private static void addColumn(InspectedRow.Builder row, String name, @Nullable String value) {
        if (value != null) {
            String shown = value.length() > LONGEST_JSON ? value.substring(0, LONGEST_JSON) + "..." : value;
            row.addColumnsBuilder().setName(name).setAfter(shown).setPresent(shown);
        }
    }

    void resolve(ResolveBranch order) {
        Consumer<BranchResolved.Builder> answer = result -> resources.tell(
                ClientMessage.newBuilder().setBranchResolved(result.setQuestionId(order.getQuestionId())));
        NamedResource resource = resources.find(order.getResource());
        if (resource == null || !resource.questionLane().offer(() -> answer.accept(attempt(resource, order)))) {
            answer.accept(failed(UNABLE));
        }
    }

    private BranchResolved.Builder attempt(NamedResource resource, ResolveBranch order) {
        BranchKey branch = Wire.branch(order.getBranch());
        Resolution resolution = switch (order.getResolution()) {
            case RESOLUTION_KEEP_PRESENT -> Resolution.KEEP_PRESENT;
            case RESOLUTION_RESTORE_ANYWAY ->
                order.getKind() != BranchKind.BRANCH_KIND_AT ? null : Resolution.RESTORE_ANYWAY;
            case RESOLUTION_UNSPECIFIED, UNRECOGNIZED -> null;
        };
        if (resolution == null) {
            return failed("Such a branch cannot be resolved in that way.");
        }
        if (order.getKind() == BranchKind.BRANCH_KIND_XA) {
            // We keep nothing of it. Should the database still have it, the sweep finishes it.
            return BranchResolved.newBuilder().setOutcome(ResolveOutcome.RESOLVE_OUTCOME_DONE);
        }
        try {
            Source source = resource.reaching(order.getDatabaseId()).get(0);
            BranchResolved.Builder result;
            if (isStep(order.getKind())) {
                source.fence().drop(branch);
                result = BranchResolved.newBuilder().setOutcome(ResolveOutcome.RESOLVE_OUTCOME_DONE);
            } else {
                result = resultOf(resource.name(), source.resource().resolve(branch, resolution, fingerprint(order)));
            }
            LOG.log(
                    Level.INFO,
                    "Global transaction {0}: an operator asked for {1} on {2}, with {3}.",
                    branch.xid(),
                    resolution,
                    resource.name(),
                    result.getOutcome());
            return result;
        } catch (SQLException | RuntimeException e) {
            return failed(Failures.describe(e));
        }
    }

    /** A text that is no fingerprint matches no rows. */
    private static ByteString fingerprint(ResolveBranch order) {
        try {
            return ByteString.copyFrom(HexFormat.of().parseHex(order.getFingerprint()));
        } catch (IllegalArgumentException e) {
            return ByteString.EMPTY;
        }
    }

    private BranchResolved.Builder resultOf(String resource, UndoOutcome outcome) {
        if (outcome instanceof UndoOutcome.Blocked blocked) {
            return failed(blocked.reason());
        }
        if (outcome instanceof UndoOutcome.ChangedAgain) {
            return BranchResolved.newBuilder().setOutcome(ResolveOutcome.RESOLVE_OUTCOME_CHANGED);
        }
        RowsRestored rows = Wire.rows(resource, outcome);
        caches.accept(rows);
        return BranchResolved.newBuilder()
                .setOutcome(ResolveOutcome.RESOLVE_OUTCOME_DONE)
                .setRestored(rows);
    }

    private static BranchResolved.Builder failed(String detail) {
        return BranchResolved.newBuilder()
                .setOutcome(ResolveOutcome.RESOLVE_OUTCOME_FAILED)
                .setDetail(Texts.detail(detail));
    }

    private static boolean isStep(BranchKind kind) {
        return kind == BranchKind.BRANCH_KIND_TCC || kind == BranchKind.BRANCH_KIND_SAGA;
    }
}
