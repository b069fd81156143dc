package io.afterimage.recorder.internal.model;

import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.sql.Assignment;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Syntax;
import io.afterimage.recorder.internal.sql.Token;
import java.sql.SQLException;
import java.sql.SQLTransientException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A table's shape at one moment. Thread-safe. */
public final class Table {

    public enum Trait {
        /** Its rows live in partitions. */
        PARTITIONED,
        /** Other tables inherit from it. */
        INHERITED,
        /** It has a constraint between rows that no key describes, such as an exclusion constraint. */
        OPAQUE_CONSTRAINT,
        /** No global transaction can write it, so none holds its rows. */
        NEVER_LOCKED,
        VIEW
    }

    private static final int MOST_DERIVED = 64;

    private final Map<Object, Object> derived = new ConcurrentHashMap<>();
    private final TableName name;
    private final List<Column> columns;
    private final List<UniqueKey> keys;
    private final List<ForeignKey> parents;
    private final Set<Trait> traits;
    private final String obstacle;
    private final List<String> expressions;
    private final @Nullable UniqueKey rowKey;
    private final List<Column> stored;
    private final Map<String, Column> byName = new HashMap<>();
    private final Set<String> inKeys = new HashSet<>();

    /**
     * Describes a table.
     *
     * @param obstacle why writes to it cannot be undone, as the end of a sentence about it; or empty
     * @param expressions the defaults and checks that a write may evaluate
     */
    public Table(
            TableName name,
            List<Column> columns,
            List<UniqueKey> keys,
            List<ForeignKey> parents,
            Set<Trait> traits,
            String obstacle,
            List<String> expressions) {
        this.name = name;
        this.columns = columns;
        this.keys = keys;
        this.parents = parents;
        this.traits = traits;
        this.obstacle = obstacle;
        this.expressions = expressions;
        this.stored = columns.stream().filter(Column::isStored).toList();
        this.rowKey = keys.stream()
                .filter(UniqueKey::identifiesRows)
                .min(Comparator.comparing((UniqueKey key) -> !key.primary()).thenComparing(UniqueKey::name))
                .orElse(null);
        columns.forEach(column -> byName.put(column.name(), column));
        keys.forEach(key -> key.columns().forEach(column -> inKeys.add(column.name())));
        parents.forEach(key -> key.childColumns().stream()
                .map(this::columnInAnyCase)
                .filter(Objects::nonNull)
                .forEach(column -> inKeys.add(column.name())));
    }

    /** Whether a unique key or one of its own foreign keys uses the column. */
    public boolean isInAKey(Column column) {
        return inKeys.contains(column.name());
    }

    @FunctionalInterface
    public interface Derivation<T> {
        T derive() throws SQLException;
    }

    /** Keeps what follows from the key and this table alone, for the second or less that the table itself is kept. */
    public <T> T derived(Object key, Class<T> type, Derivation<T> derivation) throws SQLException {
        Object known = derived.get(key);
        if (known != null) {
            return type.cast(known);
        }
        T value = derivation.derive();
        if (derived.size() < MOST_DERIVED) {
            derived.put(key, Objects.requireNonNull(value));
        }
        return value;
    }

    public TableName name() {
        return name;
    }

    public List<Column> columns() {
        return columns;
    }

    /** The columns that an undo writes and compares. */
    public List<Column> stored() {
        return stored;
    }

    public List<UniqueKey> keys() {
        return keys;
    }

    public List<ForeignKey> parents() {
        return parents;
    }

    public boolean has(Trait trait) {
        return traits.contains(trait);
    }

    public String obstacle() {
        return obstacle;
    }

    public List<String> expressions() {
        return expressions;
    }

    /** The key that tells its rows apart, if it has one. */
    public @Nullable UniqueKey rowKey() {
        return rowKey;
    }

    /** Keyed and recordable, with its rows all its own. */
    public boolean isPlain() {
        return isKeyed() && traits.isEmpty() && obstacle.isEmpty();
    }

    public boolean isKeyed() {
        return rowKey != null;
    }

    /** The row key's columns. Without a key, a row is known by all that it holds. */
    public List<Column> identity() {
        return rowKey == null ? stored : rowKey.columns();
    }

    public Row identityOf(Row row) {
        return row.only(identity());
    }

    public @Nullable Column column(String exactName) {
        return byName.get(exactName);
    }

    /** The columns of a constraint. One that is missing was renamed or dropped a moment ago. */
    public List<Column> columns(List<String> names) throws SQLException {
        List<Column> found = new ArrayList<>();
        for (String wanted : names) {
            Column column = columnInAnyCase(wanted);
            if (column == null) {
                throw new SQLTransientException(
                        "Column " + wanted + " of " + name + " has just been changed. Try again.", "40001");
            }
            found.add(column);
        }
        return found;
    }

    /** The column that a statement means by the last name of the span. */
    public @Nullable Column column(Span reference) {
        String written = reference.name(reference.size() - 1);
        if (reference.last().kind() == Token.Kind.WORD) {
            written = reference.syntax().family() == Syntax.Family.H2
                    ? written.toUpperCase(Locale.ROOT)
                    : written.toLowerCase(Locale.ROOT);
        }
        return columnInAnyCase(written);
    }

    /** The columns that these assignments write; all of them if one is not recognised. */
    public Set<Column> assignedBy(List<Assignment> assignments) {
        Set<Column> assigned = new LinkedHashSet<>();
        for (Assignment assignment : assignments) {
            for (Span reference : assignment.columns()) {
                Column column = column(reference);
                if (column == null) {
                    return new LinkedHashSet<>(columns);
                }
                assigned.add(column);
            }
        }
        return assigned;
    }

    /** An exact match comes first. */
    public @Nullable Column columnInAnyCase(String wanted) {
        Column exact = byName.get(wanted);
        return exact != null
                ? exact
                : columns.stream()
                        .filter(column -> column.name().equalsIgnoreCase(wanted))
                        .findFirst()
                        .orElse(null);
    }
}
