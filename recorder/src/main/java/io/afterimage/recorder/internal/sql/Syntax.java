package io.afterimage.recorder.internal.sql;

/**
 * How a database, in its present mode, reads SQL text.
 *
 * @param backslashes whether a backslash escapes the next character of a plain string
 * @param ansiQuotes whether double quotes always mark a name
 */
public record Syntax(Family family, boolean backslashes, boolean ansiQuotes) {

    public enum Family {
        POSTGRESQL,
        H2,
        MARIADB,
        MYSQL
    }

    public boolean isMySqlLike() {
        return family == Family.MARIADB || family == Family.MYSQL;
    }

    boolean hasReturning() {
        return family == Family.POSTGRESQL || family == Family.MARIADB;
    }
}
