package io.afterimage.coordinator.internal.simulation;

import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_BLOCKED;
import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_DONE;
import static io.afterimage.protocol.internal.BranchOutcome.BRANCH_OUTCOME_FAILED;
import static io.afterimage.protocol.internal.ResolveOutcome.RESOLVE_OUTCOME_CHANGED;
import static io.afterimage.protocol.internal.ResolveOutcome.RESOLVE_OUTCOME_DONE;

import com.google.protobuf.Message;
import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.protocol.internal.BranchInspected;
import io.afterimage.protocol.internal.BranchOutcome;
import io.afterimage.protocol.internal.BranchResolved;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.ResolveBranch;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/** A client that repeats each request until it is answered, and finishes the branches of every resource. */
final class Application {
    static final List<String> RESOURCES = List.of("stock", "account");
    private static final int REPEAT_MILLIS = 700;

    final String name;
    private final World world;
    private final Node node;
    private final Referee referee;
    private final Map<Long, Consumer<Reply>> pending = new HashMap<>();
    private Node.Stream stream;

    Application(String name, World world, Node node, Referee referee) {
        this.name = name;
        this.world = world;
        this.node = node;
        this.referee = referee;
        connect();
    }

    void ask(Message.Builder body, Consumer<Reply> then) {
        AtomicBoolean answered = new AtomicBoolean();
        attempt(body, answered, reply -> {
            if (!answered.getAndSet(true)) {
                then.accept(reply);
            }
        });
    }

    void receive(CoordinatorMessage message) {
        switch (message.getBodyCase()) {
            case REPLY -> pending.get(message.getReply().getRequestId()).accept(message.getReply());
            case FINISH_BRANCH -> world.within(20, () -> finish(message.getFinishBranch()));
            case FORGET_BRANCHES -> {
                message.getForgetBranches().getBranchesList().forEach(referee::finished);
                write(Messages.forgotten(message.getForgetBranches()));
            }
            case INSPECT_BRANCH ->
                write(BranchInspected.newBuilder()
                        .setQuestionId(message.getInspectBranch().getQuestionId())
                        .setFingerprint(world.chance(0.8) ? Operator.SEEN : "other"));
            case RESOLVE_BRANCH -> world.within(20, () -> resolve(message.getResolveBranch()));
            default -> {}
        }
    }

    void lost(Node.Stream lost) {
        if (stream == lost) {
            stream = null;
            connect();
        }
    }

    private void attempt(Message.Builder body, AtomicBoolean answered, Consumer<Reply> then) {
        if (answered.get()) {
            return;
        }
        boolean mayBeLost = world.faulty || node.crashes > 0 || stream == null;
        pending.put(write(body), then);
        if (mayBeLost) {
            world.timers.after(REPEAT_MILLIS, () -> attempt(body, answered, then));
        }
    }

    private long write(Message.Builder body) {
        ClientMessage message = referee.number(body);
        if (stream != null) {
            stream.write(message);
            if (world.fault("break", 0.01)) {
                stream.abandon();
                lost(stream);
            }
        }
        pending.put(message.getRequestId(), reply -> {});
        return message.getRequestId();
    }

    private void connect() {
        stream = node.connect(this);
        if (stream == null) {
            world.within(200, this::connect);
        } else {
            RESOURCES.forEach(resource -> offer(resource, stream));
        }
    }

    /** An answer from an earlier stream says nothing about this one, so each stream asks for itself. */
    private void offer(String resource, Node.Stream on) {
        AtomicBoolean answered = new AtomicBoolean();
        world.timers.after(0, () -> {
            if (stream == on) {
                attempt(Messages.serve(resource), answered, reply -> answered.set(true));
            }
        });
    }

    private void finish(FinishBranch order) {
        BranchOutcome outcome = BRANCH_OUTCOME_DONE;
        if (world.fault("undo", 0.1)) {
            outcome = world.chance(0.6) ? BRANCH_OUTCOME_BLOCKED : BRANCH_OUTCOME_FAILED;
        } else {
            referee.finished(order.getBranch());
        }
        write(Messages.result(order, outcome));
    }

    private void resolve(ResolveBranch order) {
        boolean changed = world.fault("changed again", 0.2);
        if (!changed) {
            referee.finished(order.getBranch());
        }
        write(BranchResolved.newBuilder()
                .setQuestionId(order.getQuestionId())
                .setOutcome(changed ? RESOLVE_OUTCOME_CHANGED : RESOLVE_OUTCOME_DONE));
    }
}
