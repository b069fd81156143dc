package io.afterimage.coordinator.internal.server;

import io.afterimage.coordinator.internal.core.Core;
import io.afterimage.coordinator.internal.core.Views;
import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.operations.Action;
import io.afterimage.coordinator.internal.operations.Command;
import io.afterimage.coordinator.internal.operations.Figures;
import io.afterimage.coordinator.internal.operations.HeldLocks;
import io.afterimage.coordinator.internal.operations.Inspection;
import io.afterimage.coordinator.internal.operations.Node;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.operations.Operations;
import io.afterimage.coordinator.internal.operations.Page;
import io.afterimage.coordinator.internal.operations.Resource;
import io.afterimage.coordinator.internal.operations.Search;
import io.afterimage.coordinator.internal.operations.Summary;
import io.afterimage.coordinator.internal.operations.Timeline;
import io.afterimage.coordinator.internal.operations.Trouble;
import io.afterimage.coordinator.internal.operations.Wait;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

/** Takes operators' requests to the core, and waits for them. */
final class EngineOperations implements Operations {
    private static final Duration PATIENCE = Duration.ofSeconds(15);

    private final Engine engine;
    private final Journal journal;

    /** A retry may wait for an application twice: to compare the rows, and for the attempt. */
    private final Duration commandPatience;

    EngineOperations(Engine engine, Journal journal, Settings settings) {
        this.engine = engine;
        this.journal = journal;
        this.commandPatience =
                settings.duration(Setting.BRANCH_TIMEOUT).multipliedBy(2).plus(PATIENCE);
    }

    @Override
    public Node node() {
        return new Node(
                engine.coordinatorId(),
                journal.kind(),
                engine.leads(),
                engine.notReadyBecause(),
                journal.leaderAddress(),
                journal.members());
    }

    @Override
    public Figures figures() {
        try {
            return view(Views::figures);
        } catch (OperationRefused e) {
            if (engine.leads()) {
                throw e;
            }
            return engine.meters().withoutGauges();
        }
    }

    @Override
    public List<Resource> resources() {
        return view(Views::resources);
    }

    @Override
    public Page<Summary> transactions(Search search, int offset, int limit) {
        return view(views -> views.transactions(search, offset, limit));
    }

    @Override
    public Timeline transaction(String xid) {
        return view(views -> views.transaction(xid));
    }

    @Override
    public Page<Trouble> troubles(int limit) {
        return view(views -> views.troubles(limit));
    }

    @Override
    public Page<HeldLocks> locks(String xid, String resource, String table, int offset, int limit) {
        return view(views -> views.locks(xid, resource, table, offset, limit));
    }

    @Override
    public Page<Wait> waits(int offset, int limit) {
        return view(views -> views.waits(offset, limit));
    }

    @Override
    public Inspection inspect(String xid, long branchId) {
        return ask(core -> core.operate(commands -> commands.inspect(xid, branchId)), commandPatience);
    }

    @Override
    public Action perform(Command command) {
        return ask(core -> core.operate(commands -> commands.perform(command)), commandPatience);
    }

    @Override
    public Page<Action> actions(String xid, int offset, int limit) {
        return view(views -> views.actions(xid, offset, limit));
    }

    /** A query changes nothing, so its failure is the caller's alone and need not stop the coordinator. */
    private <T> T view(Function<Views, T> query) {
        return ask(core -> CompletableFuture.supplyAsync(() -> query.apply(core.views()), Runnable::run), PATIENCE);
    }

    private <T> T ask(Function<Core, CompletableFuture<T>> request, Duration patience) {
        CompletableFuture<T> answer = engine.ask(request);
        try {
            return answer.get(patience.toMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof OperationRefused refused) {
                throw refused;
            }
            throw new IllegalStateException(e);
        } catch (InterruptedException | TimeoutException e) {
            answer.cancel(false);
            if (e instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            throw new OperationRefused(
                    OperationRefused.Reason.UNAVAILABLE,
                    "The coordinator has not answered. The record of commands shows whether one was carried out.");
        }
    }
}
