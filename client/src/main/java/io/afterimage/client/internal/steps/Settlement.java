package io.afterimage.client.internal.steps;

import io.afterimage.internal.Binding;
import io.afterimage.internal.Step;
import io.afterimage.internal.TransactionRuntime;
import io.afterimage.recorder.internal.spi.BranchKey;
import java.sql.Connection;
import java.sql.SQLTransactionRollbackException;

/** Phase two of one TCC or saga branch. Safe to repeat, also in several processes at once. */
public record Settlement(FenceTable fence, Step step, BranchKey branch, boolean commit) {

    public void run(TransactionRuntime runtime) throws Exception {
        if (!fence.awaitTry(branch)) {
            return;
        }
        step.inApplication(() -> {
            Binding before = runtime.bind(Binding.STEP);
            try {
                step.inLocalTransaction(this::settle);
            } finally {
                runtime.bind(before);
            }
        });
    }

    private void settle(Connection connection) throws Exception {
        Fence row = fence.lock(connection, branch);
        if (row == null) {
            return;
        }
        // A try that did not finish is never confirmed.
        boolean confirms = commit && row.tried();
        if (!confirms || step.description().kind() == Step.Kind.TCC) {
            step.finish(confirms, row.arguments(), row.returned());
        }
        // Last, so that it fails if the application's code has swallowed an error that ended the transaction.
        if (!fence.delete(connection, branch)) {
            throw new SQLTransactionRollbackException("The fence row was lost meanwhile.", "40000");
        }
    }
}
