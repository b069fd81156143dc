package io.afterimage.jpa.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.internal.RestoredKeys;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class UnitCacheTest {
    private final List<Object> evicted = new ArrayList<>();

    private UnitCache cacheKeyedBy(Class<?> type) {
        List<CachedTable.Column> key =
                List.of(new CachedTable.Column("\"Code\"", type), new CachedTable.Column("slot", Integer.class));
        return new UnitCache(
                "stock",
                List.of(new CachedTable("shop.`LINE`", key, evicted::add, () -> evicted.add("all lines"))),
                () -> evicted.add("everything"));
    }

    private static List<RestoredKeys> line(String code) {
        return List.of(new RestoredKeys("shop", "line", List.of("SLOT", "code"), List.of(List.of("7", code))));
    }

    @Test
    void columnsAreMatchedByNameAndReadInTheCachesTypes() {
        UUID id = UUID.randomUUID();
        cacheKeyedBy(UUID.class).rowsRestored("stock", line(id.toString()));
        cacheKeyedBy(Long.class).rowsRestored("stock", line("5"));
        assertThat(evicted).containsExactly(List.of(id, 7), List.of(5L, 7));
    }

    @Test
    void inDoubtTheWholeTableIsEvicted() {
        cacheKeyedBy(String.class).rowsRestored("stock", line("padded  "));
        cacheKeyedBy(Long.class).rowsRestored("stock", line("5.0"));
        cacheKeyedBy(Double.class).rowsRestored("stock", line("5"));
        cacheKeyedBy(null).rowsRestored("stock", line("5"));
        cacheKeyedBy(Long.class).rowsRestored("stock", List.of(new RestoredKeys("", "line", List.of(), List.of())));
        assertThat(evicted).hasSize(5).containsOnly("all lines");
    }

    @Test
    void anotherResourceIsIgnored() {
        UnitCache cache = cacheKeyedBy(Long.class);
        cache.rowsRestored("billing", line("5"));
        cache.anythingRestored("billing");
        assertThat(evicted).isEmpty();

        cache.anythingRestored("stock");
        assertThat(evicted).containsExactly("everything");
    }

    @Test
    void workThatAnUndoOvertookEvictsAgain() throws InterruptedException {
        UnitCache cache = cacheKeyedBy(Long.class);
        cache.rowsRestored("stock", line("1"));
        Thread.sleep(1);
        long start = System.nanoTime();
        cache.repeatSince(start);
        cache.rowsRestored("stock", line("2"));
        cache.repeatSince(start);
        assertThat(evicted).containsExactly(List.of(1L, 7), List.of(2L, 7), List.of(2L, 7));

        for (int undo = 0; undo < 300; undo++) {
            cache.rowsRestored("stock", line("3"));
        }
        evicted.clear();
        cache.repeatSince(start);
        assertThat(evicted).containsExactly("everything");
    }
}
