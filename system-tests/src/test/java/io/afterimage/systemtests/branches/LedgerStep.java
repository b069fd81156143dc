package io.afterimage.systemtests.branches;

import io.afterimage.internal.Step;
import io.afterimage.internal.TransactionRuntime;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Sql;
import java.sql.Connection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.sql.DataSource;

/**
 * A step on the account whose id is its argument. The try takes 100, a confirm adds 1 and a cancel gives back the 100, so
 * the balance shows each that committed, and how often.
 */
public final class LedgerStep implements Step {

    public interface Hook {
        void run(Connection connection) throws Exception;
    }

    /** Each call of phase two, committed or not. */
    public final List<String> calls = new CopyOnWriteArrayList<>();

    /** Run after the writes, before their commit. */
    public volatile Hook inTry = connection -> {};

    public volatile Hook inPhaseTwo = connection -> {};

    private static final ThreadLocal<Connection> CONNECTION = new ThreadLocal<>();

    private final TransactionRuntime runtime;
    private final Description description;
    private final DataSource source;

    LedgerStep(TransactionRuntime runtime, Description description, DataSource source) {
        this.runtime = runtime;
        this.description = description;
        this.source = source;
    }

    public int take100(int account) throws Exception {
        runtime.runStep(runtime.currentTransaction(), this, "[" + account + "]", () -> {
            Sql.update(CONNECTION.get(), Accounts.take100(account));
            inTry.run(CONNECTION.get());
            return Optional.of("\"r\u00e9\ud83d\ude00\"");
        });
        return account;
    }

    @Override
    public Description description() {
        return description;
    }

    @Override
    public void inLocalTransaction(LocalWork work) throws Exception {
        try (Connection connection = source.getConnection()) {
            connection.setAutoCommit(false);
            CONNECTION.set(connection);
            try {
                work.run(connection);
                connection.commit();
            } finally {
                CONNECTION.remove();
                connection.rollback();
            }
        }
    }

    @Override
    public void finish(boolean commit, String arguments, String returned) throws Exception {
        calls.add((commit ? "confirm " : "cancel ") + arguments + " " + returned);
        if (returned != null) {
            int account = Integer.parseInt(arguments.substring(1, arguments.length() - 1));
            Sql.update(CONNECTION.get(), Accounts.add(account, commit ? 1 : 100));
        }
        inPhaseTwo.run(CONNECTION.get());
    }
}
