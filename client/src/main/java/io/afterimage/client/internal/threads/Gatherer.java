package io.afterimage.client.internal.threads;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;

/**
 * Hands items to a lane in groups: what arrives while one group is at work makes up the next. A lone item starts at once,
 * and a slow group holds the next back only for a short time. Thread-safe.
 */
public final class Gatherer<T> {
    private final Lane lane;
    private final int largestGroup;
    private final Duration longestWait;
    private final Consumer<List<T>> work;
    private final Consumer<T> turnDown;
    private final Queue<T> waiting = new ArrayDeque<>();
    private boolean gathering;
    private long started;
    private long lastEnded;
    private Deadline overdue = Deadline.after(Duration.ZERO);

    /** An item that the lane has no room for goes to {@code turnDown}. */
    public Gatherer(Lane lane, int largestGroup, Duration longestWait, Consumer<List<T>> work, Consumer<T> turnDown) {
        this.work = work;
        this.turnDown = turnDown;
        this.lane = lane;
        this.largestGroup = largestGroup;
        this.longestWait = longestWait;
    }

    public void offer(T item) {
        if (add(item)) {
            gatherIfIdle();
        } else {
            turnDown.accept(item);
        }
    }

    private synchronized boolean add(T item) {
        if (waiting.size() + 1 == largestGroup) {
            notifyAll();
        }
        return waiting.size() < Lane.MOST_WAITING && waiting.add(item);
    }

    private void gatherIfIdle() {
        if (startGathering() && !lane.offer(this::runGroup)) {
            take(Integer.MAX_VALUE).forEach(turnDown);
        }
    }

    private synchronized boolean startGathering() {
        boolean starts = !gathering && !waiting.isEmpty();
        gathering |= starts;
        return starts;
    }

    private void runGroup() {
        List<T> group;
        long number;
        synchronized (this) {
            overdue.await(this, () -> lastEnded == started || waiting.size() >= largestGroup);
            group = take(largestGroup);
            number = ++started;
            overdue = Deadline.after(longestWait);
        }
        try {
            gatherIfIdle();
            work.accept(group);
        } finally {
            ended(number);
        }
    }

    private synchronized List<T> take(int most) {
        List<T> group = new ArrayList<>();
        while (group.size() < most && !waiting.isEmpty()) {
            group.add(waiting.remove());
        }
        gathering = false;
        return group;
    }

    private synchronized void ended(long number) {
        lastEnded = Math.max(lastEnded, number);
        notifyAll();
    }
}
