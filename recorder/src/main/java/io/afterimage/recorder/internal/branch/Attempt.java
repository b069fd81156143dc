package io.afterimage.recorder.internal.branch;

import io.afterimage.recorder.internal.catalog.WrongGuess;
import io.afterimage.recorder.internal.db.Caller;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.db.Driver;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.dialect.Dialect;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Refusal;
import java.sql.BatchUpdateException;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One run through the statements of a request. When one fails, what stands and what is taken back is as with the bare
 * driver, except that a refusal takes back the whole request.
 */
final class Attempt {
    private static final String REQUEST_START = "afterimage_request";
    private static final String STATEMENT_START = "afterimage_statement";

    private final LocalTransaction local;
    private final Request request;
    private final List<List<Command>> commands;
    private final Dialect dialect;
    private final Driver driver;
    private final Mode mode;
    private final EntryCaller caller = new EntryCaller();
    private final Db db;
    private final Db control;
    private final CommandRunner runner;
    private final List<Outcome> outcomes = new ArrayList<>();
    /** An error that leaves what was written standing. */
    private @Nullable SQLException partialFailure;

    /** Whose local transaction it is. */
    enum Mode {
        /** Ours, for an auto-commit statement. */
        OWN,
        /** The application's, in which nothing has happened yet. */
        UNTOUCHED,
        UNDER_WAY
    }

    Attempt(
            RecordedDatabase database,
            LocalTransaction local,
            Scope scope,
            Request request,
            List<List<Command>> commands,
            Mode mode)
            throws SQLException {
        this.local = local;
        this.request = request;
        this.commands = commands;
        this.dialect = database.dialect();
        this.driver = new Driver(local.connection());
        this.mode = mode;
        this.db = new Db(local.connection(), caller);
        this.control = new Db(local.connection(), Caller.NOBODY);
        this.runner = new CommandRunner(database, db, local, scope, request, mode);
    }

    /**
     * In its own transaction a failure is left for the caller to roll back.
     *
     * @throws WrongGuess with everything taken back
     */
    void run(boolean mayGuess) throws SQLException {
        boolean aborts = dialect.has(Dialect.Habit.ABORTS_ON_ERROR);
        boolean marked = mode == Mode.UNDER_WAY
                ? !aborts || (writes() && local.takeSubtransaction())
                : mode == Mode.UNTOUCHED && !aborts;
        int stepsBefore = local.steps();
        boolean guessing = mayGuess
                && (marked || mode != Mode.UNDER_WAY)
                && runner.allowGuess(commands.get(0).get(0));
        if (marked && guessing && dialect.has(Dialect.Habit.PIPELINES)) {
            db.sendAhead(List.of("SAVEPOINT " + REQUEST_START));
        } else if (marked) {
            control.execute("SAVEPOINT " + REQUEST_START);
        }
        try {
            Driver.Batching batching = batching();
            boolean several = commands.size() > 1 || commands.get(0).size() > 1;
            runEntries(several && !aborts && batching.onError() != Driver.OnError.UNDO_ALL, batching.onError());
            if (request.kind() != Request.Kind.BATCH) {
                checkCall();
            } else if (partialFailure == null) {
                report(batching);
            }
        } catch (Busy busy) {
            throw busy;
        } catch (SQLException | RuntimeException | Error e) {
            if (runner.mayComeOfGuess(e) && takeBackGuess(marked, stepsBefore)) {
                throw new WrongGuess();
            }
            if (mode != Mode.OWN) {
                takeBack(e, aborts, marked, stepsBefore);
            }
            if (request.kind() == Request.Kind.BATCH && e instanceof SQLException failure && !(e instanceof Refusal)) {
                outcomes.clear();
                throw batchFailure(driver.asReported(failure));
            }
            if (e instanceof SQLException failure) {
                throw driver.asReported(failure);
            }
            throw e;
        }
    }

    /** Throws an error that the application gets although its writes stand. */
    Executed results() throws SQLException {
        if (partialFailure != null) {
            throw request.kind() == Request.Kind.BATCH ? batchFailure(partialFailure) : partialFailure;
        }
        return new Executed(outcomes, db);
    }

    void close() {
        db.close();
    }

    private boolean writes() {
        return commands.stream().flatMap(List::stream).anyMatch(Command.Write.class::isInstance);
    }

    private Driver.Batching batching() throws SQLException {
        boolean repeats = commands.size() > 1
                && commands.get(0).size() == 1
                && request.entries().stream().allMatch(Request.Entry::prepared);
        return repeats
                ? driver.batching(commands.get(0).get(0), request.keys(), typesRepeat())
                : Driver.Batching.ONE_BY_ONE;
    }

    private boolean typesRepeat() {
        List<Request.Entry> entries = request.entries();
        return IntStream.range(1, entries.size()).anyMatch(i -> {
            Map<Integer, Class<?>> earlier = entries.get(i - 1).types().get();
            return entries.get(i).types().get().entrySet().stream()
                    .allMatch(type ->
                            earlier.getOrDefault(type.getKey(), type.getValue()).equals(type.getValue()));
        });
    }

    private void runEntries(boolean separately, Driver.OnError onError) throws SQLException {
        boolean batch = request.kind() == Request.Kind.BATCH;
        for (int i = 0; i < commands.size() && (partialFailure == null || batch); i++) {
            caller.entry = request.entries().get(i).caller();
            List<Outcome> results = runEntry(commands.get(i), separately);
            boolean firstOnly = batch || dialect.has(Dialect.Habit.REPORTS_FIRST_RESULT_ONLY);
            outcomes.addAll(!firstOnly ? results : List.of(results.isEmpty() ? Outcome.count(0) : results.get(0)));
            if (partialFailure != null && onError == Driver.OnError.STOP) {
                outcomes.clear();
                return;
            }
        }
    }

    private List<Outcome> runEntry(List<Command> entry, boolean separately) throws SQLException {
        List<Outcome> results = new ArrayList<>();
        for (Command command : entry) {
            int stepsBefore = local.steps();
            if (separately) {
                control.execute("SAVEPOINT " + STATEMENT_START);
            }
            try {
                results.add(runner.run(command));
            } catch (SQLException e) {
                if (!separately
                        || e instanceof Refusal
                        || e instanceof Busy
                        || !rollBackTo(STATEMENT_START, stepsBefore)) {
                    throw e;
                }
                partialFailure = partialFailure == null ? e : partialFailure;
                return List.of(Outcome.count(Statement.EXECUTE_FAILED));
            }
        }
        return results;
    }

    private boolean takeBackGuess(boolean marked, int stepsBefore) {
        if (!marked) {
            local.rollBackQuietly();
            local.end();
            return true;
        }
        if (db.hasUnsent()) {
            local.truncate(stepsBefore);
            return true;
        }
        return rollBackTo(REQUEST_START, stepsBefore);
    }

    /** PostgreSQL's own errors leave the transaction aborted, and the application expects just that. */
    private void takeBack(Throwable failure, boolean aborts, boolean marked, int stepsBefore) {
        boolean halfDone =
                db.writes() > runner.recordedWrites() || (failure instanceof Refusal && runner.recordedWrites() > 0);
        if (aborts && !halfDone) {
            local.truncate(local.steps());
        } else if (marked) {
            rollBackTo(REQUEST_START, stepsBefore);
        } else if (mode == Mode.UNTOUCHED) {
            local.rollBackQuietly();
            local.end();
        } else {
            local.doom("a statement was stopped after it had written");
        }
    }

    /** The savepoint is gone if the database has rolled everything back, as it does after a deadlock. */
    private boolean rollBackTo(String savepoint, int steps) {
        try {
            control.execute("ROLLBACK TO SAVEPOINT " + savepoint);
            local.truncate(steps);
            return true;
        } catch (SQLException gone) {
            if (local.isUsable()) {
                local.fail("the database has rolled it back");
            }
            return false;
        }
    }

    private void checkCall() throws SQLException {
        boolean rows = !outcomes.isEmpty() && !outcomes.get(0).rows().isEmpty();
        if (partialFailure != null || request.kind() != (rows ? Request.Kind.UPDATE : Request.Kind.QUERY)) {
            return;
        }
        partialFailure = rows
                ? driver.unexpectedRows()
                : driver.noRows(request.entries().get(0).prepared());
        if (driver.checksCallFirst()) {
            throw partialFailure;
        }
    }

    private void report(Driver.Batching batching) {
        long[] counts = batching.counts().apply(counts());
        for (int i = 0; i < counts.length; i++) {
            outcomes.set(
                    i,
                    new Outcome(
                            counts[i],
                            List.of(),
                            outcomes.get(i).keys(),
                            outcomes.get(i).warnings()));
        }
    }

    private long[] counts() {
        long[] counts = new long[commands.size()];
        Arrays.setAll(counts, i -> i < outcomes.size() ? count(outcomes.get(i)) : Statement.EXECUTE_FAILED);
        return counts;
    }

    private long count(Outcome outcome) {
        return outcome.rows().isEmpty() ? outcome.count() : driver.countOfRowsInBatch();
    }

    private BatchUpdateException batchFailure(SQLException cause) {
        BatchUpdateException failure = new BatchUpdateException(
                cause.getMessage(), cause.getSQLState(), cause.getErrorCode(), counts(), cause);
        failure.setNextException(cause);
        return failure;
    }

    /** Lets one Db serve every entry of a batch. */
    private static final class EntryCaller implements Caller {
        Caller entry = NOBODY;

        @Override
        public void bind(PreparedStatement target, int targetIndex, int index) throws SQLException {
            entry.bind(target, targetIndex, index);
        }

        @Override
        public void running(Statement statement) throws SQLException {
            entry.running(statement);
        }
    }
}
