package io.afterimage.recorder.internal.dialect.postgresql;

import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.sql.Assignment;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Rewrite;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.Token;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * Makes an UPDATE tell its before images, which RETURNING cannot do before PostgreSQL 18. The server computes a row's
 * SET list, writes the row and computes its RETURNING list before it turns to the next, and after waiting for another
 * writer it computes the SET list again from the newest version. So one assignment leaves the before image in a
 * transaction-local setting, and RETURNING takes it from there. The predicate is left alone and evaluated once.
 */
final class BeforeImageHook {
    static final String SETTING = "afterimage.before";

    /** Every row of an UPDATE sets this one, so it is never cleared. */
    private static final String SETTING_OF_UPDATES = "afterimage.updated";

    /** These take a value of any type, so theirs needs no help to find one. */
    private static final Set<String> STRING_TYPES = Set.of("text", "varchar", "bpchar", "name");

    /** Whatever can be assigned to one of these can share a CASE with it too. */
    private static final Set<String> SOCIABLE_TYPES = Set.of(
            "int2",
            "int4",
            "int8",
            "numeric",
            "float4",
            "float8",
            "bool",
            "uuid",
            "bytea",
            "date",
            "timestamp",
            "timestamptz");

    private final Table table;
    private final String qualifier;
    private final String stash;
    private final boolean mayInsert;

    BeforeImageHook(Table table, String qualifier, String image, boolean mayInsert) {
        this.mayInsert = mayInsert;
        this.table = table;
        this.qualifier = qualifier;
        this.stash = "CASE WHEN set_config('" + (mayInsert ? SETTING : SETTING_OF_UPDATES) + "', " + image
                + ", true) IS NOT NULL THEN ";
    }

    /** Gives the before image, or an empty string for a row that was inserted. */
    String take() {
        return mayInsert
                ? "current_setting('" + SETTING + "') || set_config('" + SETTING + "', '', true)"
                : "current_setting('" + SETTING_OF_UPDATES + "')";
    }

    /** Chooses the assignment whose type the wrapping is sure to leave as it was. */
    void install(Rewrite rewrite, Span setList) throws Refusal {
        List<Assignment> all = Assignment.parse(setList);
        List<Assignment> usable = all.stream()
                .flatMap(assignment -> assignment.singly().stream())
                .filter(assignment -> assignment.target().size() == 1 && table.column(assignment.target()) != null)
                .filter(assignment -> !assignment.value().isEmpty()
                        && !assignment.value().withoutParentheses().has(0, "DEFAULT"))
                .toList();
        Optional<Assignment> safe =
                usable.stream().filter(assignment -> !mayChangeType(assignment)).findFirst();
        Set<Column> assigned = table.assignedBy(all);
        Optional<Column> spare = table.stored().stream()
                .filter(column -> column.filling() != Column.Filling.FIXED_COUNTER && !assigned.contains(column))
                .findFirst();
        if (safe.isPresent()) {
            wrap(rewrite, safe.get());
        } else if (spare.isPresent()) {
            String name = PostgresValues.quote(spare.get().name());
            rewrite.append(setList, Sql.of(", " + name + " = " + stash + qualifier + "." + name + " END"));
        } else if (!usable.isEmpty()) {
            wrap(rewrite, usable.get(0));
        } else if (all.stream().flatMap(each -> each.columns().stream()).allMatch(name -> table.column(name) != null)) {
            throw new Refusal(
                    "it sets every column to its default or from one sub-query",
                    "Set one column to an expression of its own.");
        }
    }

    /** An assignment converts more than a CASE does: a row to a composite, json to jsonb, '2' to two years. */
    private boolean mayChangeType(Assignment assignment) {
        String type = typeOf(assignment);
        Span bare = assignment.value().withoutParentheses();
        if (STRING_TYPES.contains(type) || SOCIABLE_TYPES.contains(type)) {
            return false;
        }
        if (isUntyped(bare)) {
            return bare.at(0).kind() == Token.Kind.PARAMETER || type.endsWith("interval");
        }
        return bare.has(0, "ROW") || (!bare.isQuery() && bare.split(",").size() > 1);
    }

    private String typeOf(Assignment assignment) {
        return Objects.requireNonNull(table.column(assignment.target())).baseType();
    }

    /** A bare literal or parameter takes its type from the column, so the column must be in the CASE too. */
    private static boolean isUntyped(Span value) {
        Span bare = value.withoutParentheses();
        if (bare.size() == 1) {
            return bare.has(0, "NULL")
                    || bare.at(0).kind() == Token.Kind.PARAMETER
                    || bare.at(0).kind() == Token.Kind.STRING;
        }
        Span strings = bare.has(0, "U", "&") ? bare.from(2) : bare;
        return strings.tokens().stream().allMatch(token -> token.kind() == Token.Kind.STRING);
    }

    private void wrap(Rewrite rewrite, Assignment assignment) {
        Sql wrapped = Sql.of(stash).add(assignment.value());
        if (isUntyped(assignment.value()) && !STRING_TYPES.contains(typeOf(assignment))) {
            wrapped.add("ELSE " + qualifier + "." + assignment.target().compact());
        }
        rewrite.replace(assignment.value(), wrapped.add(" END"));
    }
}
