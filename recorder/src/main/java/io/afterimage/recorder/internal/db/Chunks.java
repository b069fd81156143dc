package io.afterimage.recorder.internal.db;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;

/** Cuts a list so that no statement grows past what a database accepts. */
public final class Chunks {

    private Chunks() {}

    /** Every chunk has at least one item. */
    public static <T> List<List<T>> of(List<T> items, int mostItems, long mostBytes, ToLongFunction<T> size) {
        List<List<T>> chunks = new ArrayList<>();
        int start = 0;
        long bytes = 0;
        for (int i = 0; i < items.size(); i++) {
            long next = size.applyAsLong(items.get(i));
            if (i > start && (i - start == mostItems || bytes + next > mostBytes)) {
                chunks.add(items.subList(start, i));
                start = i;
                bytes = 0;
            }
            bytes += next;
        }
        if (start < items.size()) {
            chunks.add(items.subList(start, items.size()));
        }
        return chunks;
    }

    public static <T> List<List<T>> of(List<T> items, int mostItems) {
        return of(items, mostItems, Long.MAX_VALUE, item -> 0);
    }
}
