package io.afterimage.jpa.internal.eclipselink;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.OptionalLong;

/** When each of a thread's nested queries and commits began. EclipseLink reports no end for one that fails. */
public final class Stopwatch {
    private static final int DEEPEST = 64;

    /** An identity and a time. Only the JDK's classes, because a server's threads outlive applications. */
    private static final ThreadLocal<Deque<long[]>> RUNNING = ThreadLocal.withInitial(ArrayDeque::new);

    private Stopwatch() {}

    public static void start(Object work) {
        Deque<long[]> running = RUNNING.get();
        if (running.size() == DEEPEST) {
            running.removeLast();
        }
        running.push(new long[] {System.identityHashCode(work), System.nanoTime()});
    }

    /** Returns the {@link System#nanoTime} of its start, if that was on this thread. */
    public static OptionalLong stop(Object work) {
        Deque<long[]> running = RUNNING.get();
        for (var newestFirst = running.iterator(); newestFirst.hasNext(); ) {
            long[] start = newestFirst.next();
            if (start[0] == System.identityHashCode(work)) {
                newestFirst.remove();
                return OptionalLong.of(start[1]);
            }
        }
        return OptionalLong.empty();
    }
}
