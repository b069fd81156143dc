package io.afterimage.recorder.internal.capture;

import io.afterimage.recorder.internal.catalog.Catalog;
import io.afterimage.recorder.internal.catalog.Recent;
import io.afterimage.recorder.internal.db.Chunks;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Lexer;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.ScriptCache;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Syntax;
import io.afterimage.recorder.internal.sql.Token;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Refuses statements that can reach a routine which writes, also through views and other routines. Thread-safe. */
public final class RoutineGuard {
    private static final int NAMES_PER_QUERY = 500;
    private static final Set<String> WRITING_WORDS = Set.of(
            "INSERT",
            "UPDATE",
            "DELETE",
            "MERGE",
            "REPLACE",
            "TRUNCATE",
            "COPY",
            "CALL",
            "EXECUTE",
            "CREATE",
            "ALTER",
            "DROP",
            "GRANT",
            "REVOKE",
            "REFRESH",
            "COMMIT",
            "NOTIFY");
    private static final Set<String> ALSO_FUNCTIONS = Set.of("INSERT", "REPLACE", "TRUNCATE");

    private static final Set<String> TABLE_WORDS = Set.of("FROM", "TABLE", "USING", "UPDATE");

    private record Reach(TableName name, boolean mayWrite, Set<String> names) {}

    private final ResourceSettings settings;
    private final Catalog catalog;
    private final Syntax syntax;
    private final UnaryOperator<String> schemaName;
    private final NameList allowed;
    private final Recent<String, List<Reach>> known = new Recent<>();

    public RoutineGuard(ResourceSettings settings, Catalog catalog, Syntax syntax, UnaryOperator<String> schemaName) {
        this.settings = settings;
        this.catalog = catalog;
        this.syntax = syntax;
        this.schemaName = schemaName;
        this.allowed = new NameList(settings.allowedRoutines());
    }

    /** The names are as {@link ScriptCache#names} gives them. */
    public void check(Db db, Set<String> names) throws SQLException {
        boolean readsTables = !Collections.disjoint(names, TABLE_WORDS);
        List<String> first = new ArrayList<>();
        for (String name : names) {
            if ((readsTables || !isPlain(name)) && !List.<Reach>of().equals(known.get(name))) {
                first.add(name);
            }
        }
        if (!first.isEmpty()) {
            follow(db, first);
        }
    }

    private void follow(Db db, List<String> first) throws SQLException {
        Set<String> seen = new HashSet<>(first);
        for (List<String> next = first; !next.isEmpty(); ) {
            List<Reach> reached = reach(db, next);
            next = new ArrayList<>();
            for (Reach reach : reached) {
                if (isAllowed(reach.name())) {
                    continue;
                }
                if (reach.mayWrite()) {
                    throw refusal("routine " + reach.name());
                }
                reach.names().stream().filter(seen::add).forEach(next::add);
            }
        }
    }

    /** A procedure runs only if the user has allowed it by name. */
    public void checkCall(Db db, Span routine) throws SQLException {
        String name = routine.isEmpty() ? "" : routine.name(routine.size() - 1);
        String schema = routine.size() < 3 ? "" : routine.name(routine.size() - 3);
        if (allowed.contains(schema, name)) {
            return;
        }
        List<Reach> found = reach(db, List.of(name.toUpperCase(Locale.ROOT) + "("));
        if (found.isEmpty() || !found.stream().allMatch(reach -> isAllowed(reach.name()))) {
            throw refusal("procedure " + routine.compact());
        }
    }

    /** Checks the defaults and constraints that a write to the table evaluates. */
    void checkExpressions(Db db, Table table) throws SQLException {
        Set<String> calls = new HashSet<>();
        for (String expression : table.expressions()) {
            if (expression.contains("(")) {
                ScriptCache.names(lex(expression)).stream()
                        .filter(name -> name.endsWith("("))
                        .forEach(calls::add);
            }
        }
        check(db, calls);
    }

    boolean mayBeAllowed(String name) {
        return allowed.mayContain(name);
    }

    private boolean isAllowed(TableName routine) {
        return allowed.contains(schemaName.apply(routine.schema()), routine.name());
    }

    private Refusal refusal(String what) {
        return new Refusal(
                what + " may write rows that a rollback would not restore",
                "If it does not, or its effects may stay, add it to " + settings.key("allowed-routines") + ".");
    }

    private List<Reach> reach(Db db, List<String> names) throws SQLException {
        List<Reach> reached = new ArrayList<>();
        Map<String, List<Reach>> loaded = new HashMap<>();
        for (String name : names) {
            List<Reach> cached = known.get(name);
            if (cached == null) {
                loaded.put(name, new ArrayList<>());
            } else {
                reached.addAll(cached);
            }
        }
        for (List<String> chunk : Chunks.of(List.copyOf(loaded.keySet()), NAMES_PER_QUERY)) {
            List<String> calls = chunk.stream()
                    .filter(name -> name.endsWith("("))
                    .map(name -> name.substring(0, name.length() - 1))
                    .toList();
            if (!calls.isEmpty()) {
                file(catalog.routines(db, calls), "(", loaded);
            }
            List<String> plain = chunk.stream().filter(RoutineGuard::isPlain).toList();
            if (!plain.isEmpty()) {
                file(catalog.views(db, plain), "", loaded);
            }
            List<String> indirect = chunk.stream()
                    .filter(name -> name.startsWith(ScriptCache.INDIRECT))
                    .map(name -> name.substring(1))
                    .toList();
            if (!indirect.isEmpty()) {
                file(catalog.indirectCalls(db, indirect), "", loaded);
            }
        }
        if (!loaded.isEmpty() && catalog.isCurrent(db)) {
            loaded.forEach(known::put);
        }
        loaded.values().forEach(reached::addAll);
        return reached;
    }

    private static boolean isPlain(String name) {
        return !name.endsWith("(") && !name.startsWith(ScriptCache.INDIRECT);
    }

    private void file(List<Catalog.Definition> definitions, String suffix, Map<String, List<Reach>> loaded) {
        for (Catalog.Definition definition : definitions) {
            List<Reach> namesakes = loaded.get(definition.name().name().toUpperCase(Locale.ROOT) + suffix);
            if (namesakes != null) {
                namesakes.add(read(definition));
            }
        }
    }

    private Reach read(Catalog.Definition definition) {
        String body = definition.body();
        if (body == null) {
            return new Reach(definition.name(), !definition.readOnly(), Set.of());
        }
        try {
            Span text = lex(body);
            boolean writes =
                    !definition.readOnly() && IntStream.range(0, text.size()).anyMatch(i -> writes(text, i));
            return new Reach(definition.name(), writes, ScriptCache.names(text));
        } catch (Refusal unreadable) {
            return new Reach(definition.name(), !definition.readOnly(), Set.of());
        }
    }

    private static boolean writes(Span text, int index) {
        Token word = text.at(index);
        if (word.is("DO")) {
            // A block of code in a string, as opposed to the body of a loop.
            return text.at(index + 1).kind() == Token.Kind.STRING || text.has(index + 1, "LANGUAGE");
        }
        return word.isOneOf(WRITING_WORDS)
                && !(word.isOneOf(ALSO_FUNCTIONS) && text.at(index + 1).is("("))
                && !(word.is("UPDATE") && (text.has(index - 1, "FOR") || text.has(index - 2, "NO", "KEY")));
    }

    private Span lex(String sql) throws Refusal {
        return Lexer.read(sql, syntax, false, Integer.MAX_VALUE);
    }
}
