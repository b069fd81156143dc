package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.Stored.Acted;
import io.afterimage.coordinator.internal.ledger.Stored.Decided;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.operations.Action;
import io.afterimage.coordinator.internal.operations.Command;
import io.afterimage.coordinator.internal.util.Text;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The record of one command that has been accepted, and the operator who waits for its result. */
final class Receipt {
    private static final Logger LOG = System.getLogger(Receipt.class.getName());
    private static final int COMMENT_LENGTH = 500;

    final CompletableFuture<Action> answer = new CompletableFuture<>();

    private final Ledger ledger;
    private final Acted acted;

    /** Records the command, so that it is durable before any order that follows from it leaves. */
    Receipt(Ledger ledger, Command command, Transaction transaction, @Nullable Lane lane) {
        this.ledger = ledger;
        this.acted = Acted.newBuilder()
                .setNumber(ledger.actions().nextNumber())
                .setAtMillis(ledger.now())
                .setUser(Text.clean(command.user(), Text.NAME))
                .setVerb(Acted.Verb.valueOf(command.verb().name()))
                .setXid(transaction.xid())
                .setName(transaction.name())
                .setDecision(Objects.requireNonNullElse(transaction.decision(), Decided.getDefaultInstance()))
                .setBranchId(lane == null ? 0 : lane.next().id())
                .setResource(lane == null ? "" : lane.resource)
                .setComment(Text.clean(command.comment(), COMMENT_LENGTH))
                .build();
        ledger.record(Entry.newBuilder().setActed(acted));
    }

    CompletableFuture<Action> done() {
        close(Acted.Result.DONE, "");
        return answer;
    }

    /** Only the first result counts. */
    void close(Acted.Result result, String detail) {
        if (answer.isDone()) {
            return;
        }
        Acted closed = acted.toBuilder().setResult(result).setDetail(detail).build();
        ledger.record(Entry.newBuilder().setActed(closed));
        LOG.log(
                Level.INFO,
                "Operator " + acted.getUser() + " ordered " + acted.getVerb() + " for global transaction "
                        + acted.getXid()
                        + " (" + acted.getName() + ")"
                        + (acted.getResource().isEmpty() ? "" : " on resource " + acted.getResource()) + ": " + result
                        + (detail.isEmpty() ? "." : ", " + detail));
        answer.complete(actionOf(closed));
    }

    static Action actionOf(Acted acted) {
        return new Action(
                acted.getAtMillis(),
                acted.getUser(),
                Command.Verb.valueOf(acted.getVerb().name()),
                acted.getXid(),
                acted.getName(),
                acted.getBranchId(),
                acted.getResource(),
                acted.getComment(),
                Action.Result.valueOf(acted.getResult().name()),
                acted.getDetail());
    }
}
