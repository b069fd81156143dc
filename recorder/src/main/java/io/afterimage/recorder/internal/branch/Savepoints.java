package io.afterimage.recorder.internal.branch;

import java.sql.Savepoint;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How many steps a local transaction had at each of the application's savepoints. */
final class Savepoints {
    private record Mark(Savepoint savepoint, @Nullable String name, int steps) {}

    private final List<Mark> marks = new ArrayList<>();

    void set(Savepoint savepoint, @Nullable String name, int steps) {
        marks.add(new Mark(savepoint, name, steps));
    }

    /** Null if it is not one of this transaction's. */
    @Nullable
    Integer stepsAt(Savepoint savepoint) {
        int index = indexOf(savepoint);
        return index < 0 ? null : marks.get(index).steps();
    }

    void release(Savepoint savepoint) {
        int index = indexOf(savepoint);
        if (index >= 0) {
            marks.subList(index, marks.size()).clear();
        }
    }

    void dropAfter(Savepoint savepoint) {
        marks.subList(indexOf(savepoint) + 1, marks.size()).clear();
    }

    void clear() {
        marks.clear();
    }

    /** The database knows a savepoint by its name, and takes the newest of that name. */
    private int indexOf(Savepoint savepoint) {
        int own = marks.size() - 1;
        while (own >= 0 && !marks.get(own).savepoint().equals(savepoint)) {
            own--;
        }
        String name = own < 0 ? null : marks.get(own).name();
        for (int newer = marks.size() - 1; name != null && newer > own; newer--) {
            if (name.equals(marks.get(newer).name())) {
                return newer;
            }
        }
        return own;
    }
}
