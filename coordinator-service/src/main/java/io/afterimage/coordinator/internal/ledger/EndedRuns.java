package io.afterimage.coordinator.internal.ledger;

import io.afterimage.coordinator.internal.ledger.Stored.EndedRun;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.util.Interner;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The stored form of many ended transactions. */
final class EndedRuns {
    /** With a shape of its own for each, and every text at its longest, a run still fits a record. */
    private static final int LENGTH = 400;

    private EndedRuns() {}

    static void write(Iterator<Ended> rest, Consumer<Entry> sink) {
        while (rest.hasNext()) {
            EndedRun.Builder run = EndedRun.newBuilder();
            Map<Ended.Shape, Integer> indexes = new HashMap<>();
            long last = 0;
            while (rest.hasNext() && run.getXidsCount() < LENGTH) {
                Ended ended = rest.next();
                Ended.Shape shape = ended.shape();
                Integer known = indexes.putIfAbsent(shape, indexes.size());
                if (known == null) {
                    run.addShapes(EndedRun.Shape.newBuilder()
                            .setName(shape.name())
                            .setDecision(shape.decision())
                            .setBranches(shape.branches())
                            .addAllResources(shape.resources()));
                }
                run.addXids(ended.xid())
                        .addShapeIndexes(known == null ? indexes.size() - 1 : known)
                        .addEndedAfterMillis(ended.endedAt() - last)
                        .addTookMillis(ended.endedAt() - ended.beganAt());
                last = ended.endedAt();
            }
            sink.accept(Entry.newBuilder().setEndedRun(run).build());
        }
    }

    static void read(EndedRun run, Interner<Ended.Shape> known, Consumer<Ended> sink) {
        List<Ended.Shape> shapes = run.getShapesList().stream()
                .map(shape -> known.intern(new Ended.Shape(
                        shape.getName(),
                        shape.getDecision(),
                        shape.getBranches(),
                        List.copyOf(shape.getResourcesList()))))
                .toList();
        long endedAt = 0;
        for (int i = 0; i < run.getXidsCount(); i++) {
            endedAt += run.getEndedAfterMillis(i);
            sink.accept(new Ended(
                    run.getXids(i), shapes.get(run.getShapeIndexes(i)), endedAt - run.getTookMillis(i), endedAt));
        }
    }
}
