package io.afterimage.recorder.internal.jdbc;

import io.afterimage.recorder.internal.branch.Executed;
import io.afterimage.recorder.internal.branch.Request;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.db.Rows;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Answers a statement's questions about its results when the recorder, not the driver, has run it. */
final class RecordedResults {
    private static final Set<String> QUESTIONS = Set.of(
            "getResultSet", "getUpdateCount", "getLargeUpdateCount", "getMoreResults", "getWarnings", "clearWarnings");

    private final RecordingConnection connection;
    private final Statement owner;
    private final Executed executed;
    private final List<Outcome> outcomes;
    private final List<Rows> keys;
    private final boolean isBatch;
    private int position;
    private @Nullable ResultSet current;
    private @Nullable ResultSet generatedKeys;
    private @Nullable SQLWarning warnings;

    RecordedResults(RecordingConnection connection, Statement owner, Executed executed, Request.Kind kind) {
        this.connection = connection;
        this.owner = owner;
        this.executed = executed;
        this.outcomes = executed.outcomes();
        this.keys =
                outcomes.stream().flatMap(outcome -> outcome.keys().stream()).toList();
        this.isBatch = kind == Request.Kind.BATCH;
        this.position = isBatch ? outcomes.size() : 0;
        this.warnings = outcomes.stream()
                .map(Outcome::warnings)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
    }

    /** What the execute method itself returns. */
    @Nullable
    Object returned(Class<?> type) throws SQLException {
        if (isBatch) {
            long[] counts = outcomes.stream().mapToLong(Outcome::count).toArray();
            return type == long[].class
                    ? counts
                    : Arrays.stream(counts).mapToInt(RecordedResults::narrow).toArray();
        }
        if (type == boolean.class) {
            return hasRows();
        }
        return answer(
                type == ResultSet.class
                        ? "getResultSet"
                        : type == long.class ? "getLargeUpdateCount" : "getUpdateCount",
                new Object[0]);
    }

    /** With no keys, the driver's statement gives the driver's own answer: none, or an error. */
    boolean answers(String method) {
        return QUESTIONS.contains(method) || (method.equals("getGeneratedKeys") && !keys.isEmpty());
    }

    @Nullable
    Object answer(String method, @Nullable Object[] arguments) throws SQLException {
        switch (method) {
            case "getResultSet" -> {
                if (current == null && hasRows()) {
                    current = view(outcomes.get(position).rows(), owner.getMaxRows());
                }
                return current;
            }
            case "getGeneratedKeys" -> {
                if (generatedKeys == null) {
                    generatedKeys = view(keys, 0);
                }
                return generatedKeys;
            }
            case "getMoreResults" -> {
                if (current != null
                        && !(arguments.length > 0 && Objects.equals(arguments[0], Statement.KEEP_CURRENT_RESULT))) {
                    current.close();
                }
                current = null;
                position = Math.min(position + 1, outcomes.size());
                return hasRows();
            }
            case "getUpdateCount" -> {
                return narrow(count());
            }
            case "getLargeUpdateCount" -> {
                return count();
            }
            case "clearWarnings" -> warnings = null;
            default -> {
                return warnings;
            }
        }
        return null;
    }

    private ResultSet view(List<Rows> parts, int maxRows) {
        return new JoinedResultSet(connection, owner, parts, maxRows).as(ResultSet.class);
    }

    private boolean hasRows() {
        return position < outcomes.size() && !outcomes.get(position).rows().isEmpty();
    }

    private long count() {
        return position >= outcomes.size() || hasRows()
                ? -1
                : outcomes.get(position).count();
    }

    private static int narrow(long count) {
        return count > Integer.MAX_VALUE ? Statement.SUCCESS_NO_INFO : (int) count;
    }

    void close() {
        executed.close();
    }
}
