package io.afterimage.internal;

import java.util.List;

/**
 * The rows of one table that an undo changed. Each key has one text for each key column: numbers in decimal, strings as
 * they are, UUIDs in their usual form. With no key columns, any row of the table may have changed.
 *
 * @param schema empty for the resource's own database on MariaDB and MySQL
 */
public record RestoredKeys(String schema, String table, List<String> keyColumns, List<List<String>> keys) {}
