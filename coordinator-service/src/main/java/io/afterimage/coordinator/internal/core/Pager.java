package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.operations.Page;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Counts all that it is offered, and makes only the items of one page. */
final class Pager<T> {
    private static final int LONGEST = 1000;

    private final List<T> items = new ArrayList<>();
    private final int offset;
    private final int limit;
    private long total;

    Pager(int offset, int limit) {
        if (offset < 0 || limit < 0 || limit > LONGEST) {
            throw new OperationRefused(
                    OperationRefused.Reason.MALFORMED,
                    "A page starts at 0 or later, and has at most " + LONGEST + " items.");
        }
        this.offset = offset;
        this.limit = limit;
    }

    void offer(Supplier<T> item) {
        if (total++ >= offset && items.size() < limit) {
            items.add(item.get());
        }
    }

    Page<T> page() {
        return new Page<>(List.copyOf(items), total);
    }
}
