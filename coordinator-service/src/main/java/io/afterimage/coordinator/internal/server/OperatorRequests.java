package io.afterimage.coordinator.internal.server;

import io.afterimage.coordinator.internal.core.Core;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Operators' requests that the core has taken. Like all answers, theirs wait for the journal. Not thread-safe. */
final class OperatorRequests {
    private final List<CompletableFuture<?>> unanswered = new ArrayList<>();
    private final List<Runnable> afterFlush = new ArrayList<>();

    <T> void run(Core core, Function<Core, CompletableFuture<T>> request, CompletableFuture<T> answer) {
        unanswered.add(answer);
        CompletableFuture<T> result;
        try {
            result = request.apply(core);
        } catch (OperationRefused e) {
            result = CompletableFuture.failedFuture(e);
        }
        var unused = result.whenComplete((value, failure) -> afterFlush.add(() -> {
            if (failure == null) {
                answer.complete(value);
            } else {
                answer.completeExceptionally(failure);
            }
        }));
    }

    void flushed() {
        afterFlush.forEach(Runnable::run);
        afterFlush.clear();
        unanswered.removeIf(CompletableFuture::isDone);
    }

    void abandon(String reason) {
        unanswered.forEach(answer -> answer.completeExceptionally(new OperationRefused(
                OperationRefused.Reason.UNAVAILABLE,
                reason + " The record of commands shows whether one was carried out.")));
        unanswered.clear();
        afterFlush.clear();
    }
}
