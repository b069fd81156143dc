package io.afterimage.recorder.internal.catalog;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.spi.TableName;
import java.time.Duration;
import java.util.List;

/** What a resource knows of its tables. Nothing stays for a whole second, so new constraints are soon noticed. */
public final class SchemaCache {
    private static final Duration LIFETIME = Duration.ofMillis(900);
    private static final int MOST_ENTRIES = 20_000;

    record Versioned(Table table, String version) {}

    final Cache<TableName, Versioned> tables = shortLived();
    final Cache<TableName, List<String>> triggers = shortLived();
    final Cache<TableName, List<ForeignKey>> referencing = shortLived();

    public static <K, V> Cache<K, V> shortLived() {
        return Caffeine.newBuilder()
                .executor(Runnable::run)
                .expireAfterWrite(LIFETIME)
                .maximumSize(MOST_ENTRIES)
                .build();
    }
}
