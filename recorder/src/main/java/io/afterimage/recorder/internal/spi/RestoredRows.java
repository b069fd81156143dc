package io.afterimage.recorder.internal.spi;

import java.util.List;

/**
 * The rows of one table that an undo changed, for caches. Each key has one text for each key column: numbers in decimal,
 * strings as they are, UUIDs in their usual form. With no key columns, any row may have changed: the table has no key,
 * its key is of another type, or there are more than 1,000 rows.
 */
public record RestoredRows(TableName table, List<String> keyColumns, List<List<String>> keys) {}
