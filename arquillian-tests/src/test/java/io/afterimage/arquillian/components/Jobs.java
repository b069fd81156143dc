package io.afterimage.arquillian.components;

import io.afterimage.GlobalTransactionManager;
import io.afterimage.TransactionStatus;
import io.afterimage.arquillian.app.Step;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Hands a test's step to a timer or a message-driven bean. A second delivery does nothing. */
@ApplicationScoped
public class Jobs {

    private record Job(Step step, CompletableFuture<TransactionStatus> outcome) {}

    private final Map<String, Job> waiting = new ConcurrentHashMap<>();

    @Inject
    GlobalTransactionManager manager;

    /** Returns the outcome of the global transaction that the step ran in. */
    public TransactionStatus submit(Consumer<String> trigger, Step step) throws Exception {
        String id = UUID.randomUUID().toString();
        Job job = new Job(step, new CompletableFuture<>());
        waiting.put(id, job);
        trigger.accept(id);
        return job.outcome().get(90, TimeUnit.SECONDS);
    }

    public void run(String id) {
        Job job = waiting.remove(id);
        if (job != null) {
            manager.current().orElseThrow().onCompletion(job.outcome()::complete);
            try {
                job.step().run();
            } catch (Exception e) {
                throw new IllegalStateException(e);
            }
        }
    }
}
