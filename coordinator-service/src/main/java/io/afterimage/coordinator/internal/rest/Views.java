package io.afterimage.coordinator.internal.rest;

import io.afterimage.coordinator.internal.operations.Action;
import io.afterimage.coordinator.internal.operations.Command;
import io.afterimage.coordinator.internal.operations.HeldLocks;
import io.afterimage.coordinator.internal.operations.Inspection;
import io.afterimage.coordinator.internal.operations.Node;
import io.afterimage.coordinator.internal.operations.Page;
import io.afterimage.coordinator.internal.operations.Resource;
import io.afterimage.coordinator.internal.operations.Status;
import io.afterimage.coordinator.internal.operations.Summary;
import io.afterimage.coordinator.internal.operations.Timeline;
import io.afterimage.coordinator.internal.operations.Trouble;
import io.afterimage.coordinator.internal.operations.Wait;
import io.afterimage.coordinator.internal.signals.History;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/** The API's forms of the core's records. Times are null where there is none, and a branch's id is a string. */
public final class Views {
    private Views() {}

    public record Listing<T>(
            List<T> items,

            @Schema(description = "How many there are in all")
            long total) {
        static <S, T> Listing<T> of(Page<S> page, Function<S, T> view) {
            return new Listing<>(page.items().stream().map(view).toList(), page.total());
        }
    }

    @Schema(name = "Transaction")
    public record TransactionView(
            String xid,
            String name,
            Status status,
            @Schema(nullable = true) @Nullable Instant beganAt,
            @Schema(nullable = true) @Nullable Instant endedAt,
            int branchCount,
            @Schema(description = "The first 10") List<String> resources,

            @Schema(description = "An operator has paused its retries")
            boolean paused) {
        static TransactionView of(Summary it) {
            return new TransactionView(
                    it.xid(),
                    it.name(),
                    it.status(),
                    time(it.beganAt()),
                    time(it.endedAt()),
                    it.branches(),
                    it.resources(),
                    it.paused());
        }
    }

    @Schema(name = "Timeline")
    public record TimelineView(
            String xid,
            String name,
            Status status,
            String initiator,
            @Schema(nullable = true) @Nullable Instant beganAt,
            @Schema(nullable = true) @Nullable Instant deadline,
            @Schema(nullable = true) @Nullable Instant decidedAt,
            @Schema(nullable = true) @Nullable Instant endedAt,
            String rollbackReason,
            boolean timedOut,
            boolean paused,
            long lockCount,
            int branchCount,

            @Schema(description = "In order of registration; at most 1,000")
            List<BranchView> branches) {
        static TimelineView of(Timeline it) {
            Summary summary = it.summary();
            return new TimelineView(
                    summary.xid(),
                    summary.name(),
                    summary.status(),
                    it.initiator(),
                    time(summary.beganAt()),
                    time(it.deadline()),
                    time(it.decidedAt()),
                    time(summary.endedAt()),
                    it.rollbackReason(),
                    it.timedOut(),
                    summary.paused(),
                    it.locks(),
                    summary.branches(),
                    it.branches().stream().map(BranchView::of).toList());
        }
    }

    @Schema(name = "Branch")
    public record BranchView(
            String id,
            Timeline.Kind kind,
            String resource,
            String application,

            @Schema(description = "The step of a TCC or saga branch")
            String action,

            Timeline.State state,
            @Schema(nullable = true) @Nullable Instant registeredAt,
            @Schema(nullable = true) @Nullable Instant finishedAt,
            int attempts,

            @Schema(description = "Why it is failing or blocked")
            String detail) {
        static BranchView of(Timeline.Branch it) {
            return new BranchView(
                    Long.toString(it.id()),
                    it.kind(),
                    it.resource(),
                    it.application(),
                    it.action(),
                    it.state(),
                    time(it.registeredAt()),
                    time(it.finishedAt()),
                    it.attempts(),
                    it.detail());
        }
    }

    @Schema(name = "Trouble")
    public record TroubleView(TransactionView transaction, BranchView branch, Instant since) {
        static TroubleView of(Trouble it) {
            return new TroubleView(
                    TransactionView.of(it.transaction()), BranchView.of(it.branch()), Instant.ofEpochMilli(it.since()));
        }
    }

    @Schema(name = "Wait")
    public record WaitView(
            @Schema(description = "Empty for a local transaction")
            String xid,

            String name,
            Instant since,
            HeldLocks.Key key,
            List<Wait.Holder> waitsFor) {
        static WaitView of(Wait it) {
            return new WaitView(it.xid(), it.name(), Instant.ofEpochMilli(it.since()), it.key(), it.waitsFor());
        }
    }

    @Schema(name = "Action")
    public record ActionView(
            Instant at,
            String user,
            Command.Verb verb,
            String xid,
            String name,
            @Schema(nullable = true) @Nullable String branch,
            String resource,
            String comment,
            Action.Result result,
            String detail) {
        static ActionView of(Action it) {
            return new ActionView(
                    Instant.ofEpochMilli(it.at()),
                    it.user(),
                    it.verb(),
                    it.xid(),
                    it.name(),
                    it.resource().isEmpty() ? null : Long.toString(it.branchId()),
                    it.resource(),
                    it.comment(),
                    it.result(),
                    it.detail());
        }
    }

    @Schema(name = "Rows")
    public record RowsView(
            @Schema(description = "A bounded number, those that conflict first")
            List<Inspection.Row> rows,

            long totalRows,

            @Schema(description = "Of the present state of all rows, listed or not")
            String fingerprint,

            String detail) {
        static RowsView of(Inspection it) {
            return new RowsView(it.rows(), it.totalRows(), it.fingerprint(), it.detail());
        }
    }

    /** The counts and the resources are the leader's, and empty on any other node. */
    public record Overview(
            Node node,
            long open,
            long blocked,
            long failing,
            long locks,
            long waiters,
            long clients,
            long undoBacklog,
            @Schema(nullable = true) @Nullable TransactionView oldest,
            List<Resource> resources,
            History.Rates lastMinute,

            @Schema(description = "The last ten minutes in steps of 5 s")
            List<History.Rates> history) {}

    private static @Nullable Instant time(long millis) {
        return millis == 0 ? null : Instant.ofEpochMilli(millis);
    }
}
