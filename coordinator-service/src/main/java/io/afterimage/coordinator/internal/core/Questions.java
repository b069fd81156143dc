package io.afterimage.coordinator.internal.core;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorMessage;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.random.RandomGenerator;

/** What an operator has had the coordinator ask a client. Each question ends once: by its answer, or without one. */
final class Questions {
    private static final int MOST_OPEN = 100;

    private record Question(
            Session session, Consumer<ClientMessage> onAnswer, Consumer<String> onSilence, Timers.Timer deadline) {}

    private final Timers timers;
    private final long timeoutMillis;
    private final Map<Long, Question> open = new LinkedHashMap<>();
    private long lastId;

    /** The ids start at random, so that a late answer to an earlier term's question finds none. */
    Questions(Timers timers, Policy policy, RandomGenerator random) {
        this.timers = timers;
        this.timeoutMillis = policy.branchTimeout().toMillis();
        this.lastId = random.nextLong();
    }

    void checkRoom() {
        if (open.size() >= MOST_OPEN) {
            throw new OperationRefused(
                    OperationRefused.Reason.UNAVAILABLE,
                    "Applications have yet to answer " + MOST_OPEN + " questions. Try again shortly.");
        }
    }

    void ask(
            Session session,
            LongFunction<CoordinatorMessage.Builder> question,
            Consumer<ClientMessage> onAnswer,
            Consumer<String> onSilence) {
        long id = ++lastId;
        Timers.Timer deadline =
                timers.after(timeoutMillis, () -> giveUp(id, "did not answer within " + timeoutMillis + " ms."));
        open.put(id, new Question(session, onAnswer, onSilence, deadline));
        session.send(question.apply(id));
    }

    /** Its answer is not waited for. */
    void tell(Session session, LongFunction<CoordinatorMessage.Builder> question) {
        session.send(question.apply(++lastId));
    }

    void onAnswer(Session session, long id, ClientMessage answer) {
        Question question = open.get(id);
        if (question != null && question.session() == session) {
            end(id).onAnswer().accept(answer);
        }
    }

    void dropAll(Session session) {
        open.entrySet().stream()
                .filter(entry -> entry.getValue().session() == session)
                .map(Map.Entry::getKey)
                .toList()
                .forEach(id -> giveUp(id, "went away before it answered."));
    }

    private void giveUp(long id, String how) {
        Question question = end(id);
        question.onSilence().accept(question.session().describe() + " " + how);
    }

    private Question end(long id) {
        Question question = requireNonNull(open.remove(id));
        timers.cancel(question.deadline());
        return question;
    }
}
