package io.afterimage.recorder.internal.model;

import org.jspecify.annotations.Nullable;

/**
 * A column as the catalog describes it.
 *
 * @param index its place in a {@link Row}
 * @param type the whole declared type; if it changes, stored values can no longer be trusted to mean the same
 * @param baseType the dialect's name for how its values are read and written
 * @param referable whether a foreign key could point at it
 * @param defaultSql the expression that fills it when an INSERT leaves it out, or empty
 */
public record Column(
        int index,
        String name,
        String type,
        String baseType,
        String collation,
        Equality equality,
        boolean nullable,
        boolean visible,
        boolean referable,
        Filling filling,
        String defaultSql) {

    /** When the database calls two values equal. */
    public enum Equality {
        /** When their images are. */
        IMAGE,
        /** When they are the same decimal number, whatever the scale. */
        NUMBER,
        /** Only the dialect can tell. */
        DIALECT
    }

    /** What the database itself writes into the column. */
    public enum Filling {
        NOTHING,
        /** A number, when an INSERT gives none. */
        COUNTER,
        /** A number that no UPDATE can set back. */
        FIXED_COUNTER,
        /** A new value on every UPDATE that does not set it. */
        STAMP,
        /** An expression over other columns, so it is never written or compared. */
        COMPUTED
    }

    public boolean isStored() {
        return filling != Filling.COMPUTED;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Column column && index == column.index && name.equals(column.name);
    }

    @Override
    public int hashCode() {
        return index;
    }
}
