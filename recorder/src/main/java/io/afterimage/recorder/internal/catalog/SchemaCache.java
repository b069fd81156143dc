package io.afterimage.recorder.internal.catalog;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.TableName;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a resource knows of its tables. Thread-safe. */
public final class SchemaCache {
    private static final int MOST_ENTRIES = 20_000;

    /** Stands for a name that has meant several tables, or whose table could not be relied on. */
    private static final TableName UNSTEADY = new TableName("", "");

    /** The version is empty for a table that was only described. */
    record Versioned(Table table, Catalog.Resolved resolved) {}

    final Recent<TableName, Versioned> tables = new Recent<>();
    final Recent<Catalog.Resolved, List<String>> triggers = new Recent<>();
    final Recent<Catalog.Resolved, List<ForeignKey>> referencing = new Recent<>();

    /** What was true when a dialect's witness was first seen. */
    final Cache<String, Catalog.Resolved> witnesses = Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumSize(MOST_ENTRIES)
            .build();

    private final Cache<String, TableName> meanings = Caffeine.newBuilder()
            .executor(Runnable::run)
            .expireAfterWrite(Duration.ofMinutes(1))
            .maximumSize(MOST_ENTRIES)
            .build();

    void noteMeaning(String writtenName, TableName table) {
        if (!meanings.get(writtenName, any -> table).equals(table)) {
            stopGuessing(writtenName);
        }
    }

    void stopGuessing(String writtenName) {
        meanings.put(writtenName, UNSTEADY);
    }

    /** The table that the name has meant lately. */
    @Nullable
    Versioned likelyMeaning(String writtenName) {
        TableName name = meanings.getIfPresent(writtenName);
        Versioned known = name == null ? null : tables.get(name);
        return known == null || known.resolved().version().isEmpty() ? null : known;
    }
}
