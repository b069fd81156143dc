package io.afterimage.coordinator.internal.simulation;

import io.afterimage.coordinator.internal.util.Timers;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/** One seed's time and chance. */
final class World {
    final Timers timers = new Timers(1_000_000);
    final Random random;

    /** While set, messages go astray, streams break, undos fail and the coordinator crashes. */
    boolean faulty;

    /** Each seed has its own mix, so that some runs meet a single kind of fault often and others all kinds. */
    private final Map<String, Double> weights = new HashMap<>();

    World(long seed) {
        random = new Random(new SplittableRandom(seed).nextLong());
    }

    boolean fault(String kind, double probability) {
        return faulty && chance(probability * weights.computeIfAbsent(kind, any -> (double) random.nextInt(3)));
    }

    boolean chance(double probability) {
        return random.nextDouble() < probability;
    }

    <T> T oneOf(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    void within(int millis, Runnable action) {
        timers.after(1 + random.nextInt(millis), action);
    }

    /** Carries a message, which may be lost, repeated, or overtaken by others. */
    void carry(Runnable arrival) {
        if (!fault("loss", 0.03)) {
            within(fault("delay", 0.05) ? 2000 : 3, arrival);
        }
        if (fault("repeat", 0.05)) {
            within(3000, arrival);
        }
    }

    void runUntil(long time, BooleanSupplier finished) {
        while (timers.nextDue() <= time && !finished.getAsBoolean()) {
            timers.advance(timers.nextDue());
        }
    }
}
