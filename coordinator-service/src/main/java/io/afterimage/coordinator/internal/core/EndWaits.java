package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.TransactionState;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** End requests that wait for phase two. */
final class EndWaits {
    private final Timers timers;
    private final Function<Transaction, TransactionState> states;
    private final Map<Transaction, Set<Wait>> waits = new HashMap<>();
    private int size;

    EndWaits(Timers timers, Function<Transaction, TransactionState> states) {
        this.timers = timers;
        this.states = states;
    }

    int size() {
        return size;
    }

    void add(Session session, long requestId, Transaction transaction, long millis) {
        Wait wait = new Wait(session, requestId, transaction);
        wait.timer = timers.after(millis, () -> answer(wait));
        waits.computeIfAbsent(transaction, any -> new LinkedHashSet<>()).add(wait);
        session.endWaits.add(wait);
        size++;
    }

    boolean hasAny(Transaction transaction) {
        return waits.containsKey(transaction);
    }

    void answerAll(Transaction transaction) {
        List.copyOf(waits.getOrDefault(transaction, Set.of())).forEach(this::answer);
    }

    void dropAll(Session session) {
        List.copyOf(session.endWaits).forEach(this::drop);
    }

    private void answer(Wait wait) {
        drop(wait);
        wait.session.reply(wait.requestId, Reply.newBuilder().setState(states.apply(wait.transaction)));
    }

    private void drop(Wait wait) {
        timers.cancel(wait.timer);
        wait.session.endWaits.remove(wait);
        waits.computeIfPresent(wait.transaction, (transaction, all) -> {
            all.remove(wait);
            return all.isEmpty() ? null : all;
        });
        size--;
    }

    static final class Wait {
        private final Session session;
        private final long requestId;
        private final Transaction transaction;
        private Timers.@Nullable Timer timer;

        private Wait(Session session, long requestId, Transaction transaction) {
            this.session = session;
            this.requestId = requestId;
            this.transaction = transaction;
        }
    }
}
