package io.afterimage.client.internal.steps;

import io.afterimage.GlobalTransactionException;
import io.afterimage.Work;
import io.afterimage.client.internal.transaction.BranchHost;
import io.afterimage.client.internal.transaction.BranchIds;
import io.afterimage.client.internal.transaction.Offerings;
import io.afterimage.internal.Step;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.OpenWork;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLNonTransientException;
import java.sql.SQLTransactionRollbackException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One run of a TCC try or a saga step. While it is under way, its global transaction cannot commit. */
public final class Try implements OpenWork {
    /** In characters, for the arguments and for the result. Even escaped, both fit the smallest packet limit in use. */
    private static final int LARGEST_JSON = 256 << 10;

    private final BranchHost host;
    private final Step step;
    private final Step.Description about;
    private final String arguments;
    private final Work<Optional<String>, Exception> body;
    private final BranchKey branch;
    private volatile boolean abandoned;
    private boolean bodyStarted;
    private @Nullable Exception thrownByBody;

    public Try(BranchHost host, Step step, String arguments, Work<Optional<String>, Exception> body) {
        this.host = host;
        this.step = step;
        this.about = step.description();
        this.arguments = arguments;
        this.body = body;
        this.branch = new BranchKey(host.xid(), BranchIds.next());
    }

    public void run(Offerings offerings) throws Exception {
        boolean committed = false;
        try {
            host.opened(this);
            checkSize("arguments take", arguments);
            attempt(offerings.fence(about.resource()));
            committed = true;
        } catch (Exception e) {
            if (e.equals(thrownByBody)) {
                throw e;
            }
            GlobalTransactionException failure = new GlobalTransactionException(
                    branch.xid(),
                    "Step " + about.name() + (bodyStarted ? " did not commit. " : " was not run. ") + e.getMessage());
            failure.initCause(e);
            throw failure;
        } finally {
            if (!committed) {
                host.markRollbackOnly("step " + about.name() + " failed");
            }
            host.closed(this);
        }
    }

    private void attempt(FenceTable fence) throws Exception {
        fence.ensure();
        String databaseId = fence.databaseId();
        if (!about.external()) {
            step.inLocalTransaction(connection -> {
                register(fence, connection, databaseId);
                runBody(fence, connection);
            });
            return;
        }
        // Committed first, so that the arguments outlive a failure of the body.
        step.inLocalTransaction(connection -> register(fence, connection, databaseId));
        step.inLocalTransaction(connection -> {
            if (fence.lock(connection, branch) == null) {
                throw new SQLTransactionRollbackException("It has been cancelled already.", "40000");
            }
            runBody(fence, connection);
        });
    }

    private void register(FenceTable fence, Connection connection, String databaseId) throws SQLException {
        fence.insert(connection, branch, about.name(), arguments);
        host.register(
                about.resource(),
                Branch.newBuilder()
                        .setId(branch.branchId())
                        .setKind(
                                about.kind() == Step.Kind.TCC
                                        ? BranchKind.BRANCH_KIND_TCC
                                        : BranchKind.BRANCH_KIND_SAGA)
                        .setAction(about.name())
                        .setDatabaseId(databaseId)
                        .build());
    }

    private void runBody(FenceTable fence, Connection connection) throws Exception {
        bodyStarted = true;
        String returned;
        try {
            returned = body.run().orElse(null);
        } catch (Exception e) {
            thrownByBody = e;
            throw e;
        }
        checkSize("result takes", returned);
        // An external step commits all the same, so that its cancel gets what it returned.
        if (abandoned && !about.external()) {
            throw new SQLTransactionRollbackException("Its global transaction ended meanwhile.", "40000");
        }
        if (!fence.markTried(connection, branch, returned)) {
            throw new SQLTransactionRollbackException("The database rolled back its transaction meanwhile.", "40000");
        }
    }

    private static void checkSize(String what, @Nullable String json) throws SQLException {
        if (json != null && json.length() > LARGEST_JSON) {
            throw new SQLNonTransientException(
                    "Its %s %d characters of JSON, and %d are allowed. Store the data yourself and pass its key."
                            .formatted(what, json.length(), LARGEST_JSON),
                    "54000");
        }
    }

    @Override
    public String resource() {
        return about.resource();
    }

    /** The application's code cannot be stopped. Phase two waits for it at the fence row. */
    @Override
    public void abandon() {
        abandoned = true;
    }
}
