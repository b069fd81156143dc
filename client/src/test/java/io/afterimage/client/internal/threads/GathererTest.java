package io.afterimage.client.internal.threads;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class GathererTest {
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Lane lane = new Lane(threads, 4);
    private final BlockingQueue<List<Integer>> groups = new LinkedBlockingDeque<>();
    private final List<Integer> turnedDown = new ArrayList<>();
    private final CompletableFuture<Void> firstMayEnd = new CompletableFuture<>();

    @AfterEach
    void stop() {
        firstMayEnd.complete(null);
        threads.shutdown();
    }

    /** It is at work on a first group. */
    private Gatherer<Integer> busy(int largestGroup, Duration longestWait) throws InterruptedException {
        Gatherer<Integer> gatherer = new Gatherer<>(
                lane,
                largestGroup,
                longestWait,
                group -> {
                    groups.add(group);
                    if (group.contains(0)) {
                        firstMayEnd.join();
                    }
                },
                turnedDown::add);
        gatherer.offer(0);
        assertThat(groups.take()).containsExactly(0);
        return gatherer;
    }

    @Test
    void whatArrivesDuringOneGroupMakesUpTheNext() throws InterruptedException {
        Gatherer<Integer> gatherer = busy(10, Duration.ofHours(1));
        List.of(1, 2, 3).forEach(gatherer::offer);
        firstMayEnd.complete(null);

        assertThat(groups.take()).containsExactly(1, 2, 3);
    }

    @Test
    void aGroupThatHangsHoldsUpNoOther() throws InterruptedException {
        busy(10, Duration.ofMillis(10)).offer(1);

        assertThat(groups.take()).containsExactly(1);
    }

    @Test
    void noGroupIsLargerThanItsBoundAndNoItemIsLost() throws InterruptedException {
        Gatherer<Integer> gatherer = busy(3, Duration.ofHours(1));
        IntStream.rangeClosed(1, 100).forEach(gatherer::offer);
        firstMayEnd.complete(null);

        List<Integer> seen = new ArrayList<>();
        while (seen.size() < 100) {
            List<Integer> group = groups.take();
            assertThat(group).hasSizeBetween(1, 3);
            seen.addAll(group);
        }
        assertThat(seen).doesNotHaveDuplicates();
    }

    @Test
    void itGoesOnAfterAThreadCouldNotBeHad() throws InterruptedException {
        AtomicBoolean starved = new AtomicBoolean(true);
        Executor once = task -> {
            if (starved.getAndSet(false)) {
                throw new OutOfMemoryError("unable to create native thread");
            }
            threads.execute(task);
        };
        Gatherer<Integer> gatherer = new Gatherer<>(new Lane(once, 1), 10, Duration.ZERO, groups::add, turnedDown::add);
        List.of(1, 2).forEach(gatherer::offer);

        assertThat(turnedDown).containsExactly(1);
        assertThat(groups.take()).containsExactly(2);
    }

    @Test
    void aClosedLaneTurnsItemsDown() throws InterruptedException {
        Gatherer<Integer> gatherer = busy(10, Duration.ofHours(1));
        lane.close(Deadline.after(Duration.ZERO));
        List.of(1, 2).forEach(gatherer::offer);

        assertThat(turnedDown).containsExactly(1, 2);
    }
}
