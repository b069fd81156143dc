package io.afterimage.coordinator.internal.locks;

import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.RefusalCode;
import java.util.List;
import java.util.stream.Collectors;

/** The words for a request that does not get its locks. */
final class LockRefusals {
    private static final int STEPS_TOLD = 10;

    private LockRefusals() {}

    static Refusal busy(Obstacle obstacle) {
        return obstacle.toRefusal(RefusalCode.REFUSAL_CODE_LOCK_BUSY, "Cannot take " + obstacle.describe() + ".", 0);
    }

    static Refusal timedOut(Obstacle obstacle, long waited) {
        return obstacle.toRefusal(
                RefusalCode.REFUSAL_CODE_LOCK_TIMEOUT,
                "Waited " + waited + " ms for " + obstacle.describe()
                        + ". Try again, or raise afterimage.lock.timeout.",
                waited);
    }

    static Refusal gaveWay(List<Obstacle> path, long waited) {
        String message = "Gave way after " + waited + " ms while waiting for " + chain(path)
                + ", which is rolling back and may need this transaction's rows. Try again.";
        return path.get(0).toRefusal(RefusalCode.REFUSAL_CODE_GAVE_WAY, message, waited);
    }

    static Refusal deadlock(List<Obstacle> cycle, long waited) {
        String message = "Deadlock: " + cycle.get(0).claim().request().owner.describe() + " waits for " + chain(cycle)
                + ". Roll back and try again; taking rows in one order avoids this.";
        return cycle.get(0).toRefusal(RefusalCode.REFUSAL_CODE_DEADLOCK, message, waited);
    }

    static Refusal tooMany(long limit) {
        return Refusal.newBuilder()
                .setCode(RefusalCode.REFUSAL_CODE_LIMIT)
                .setMessage("The coordinator would have more than " + limit + " locks. Write fewer rows in one global"
                        + " transaction, or raise " + Setting.LOCKS.key() + " and the coordinator's heap.")
                .build();
    }

    private static String chain(List<Obstacle> path) {
        String told = path.stream()
                .limit(STEPS_TOLD)
                .map(Obstacle::describe)
                .collect(Collectors.joining(", which waits for "));
        return path.size() <= STEPS_TOLD ? told : told + ", and so on through " + (path.size() - STEPS_TOLD) + " more";
    }
}
