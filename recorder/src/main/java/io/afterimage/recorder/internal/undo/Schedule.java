package io.afterimage.recorder.internal.undo;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Sorts reversals into rounds that wait only for earlier rounds. Tarjan's algorithm, without recursion. */
final class Schedule {

    /** The free reversals may run in any order; those of each ring must run together. */
    record Round(List<Reversal> free, List<List<Reversal>> rings) {}

    private static final class Visit {
        final Reversal reversal;
        final int number;
        int lowest;
        int nextEdge;
        int round = -1;

        Visit(Reversal reversal, int number) {
            this.reversal = reversal;
            this.number = number;
            this.lowest = number;
        }
    }

    private final Map<Reversal, Visit> visits = new HashMap<>();
    private final Deque<Visit> unplaced = new ArrayDeque<>();
    private final List<Round> rounds = new ArrayList<>();

    private Schedule() {}

    static List<Round> of(List<Reversal> reversals) {
        if (reversals.stream().allMatch(reversal -> reversal.waitsFor.isEmpty())) {
            return List.of(new Round(reversals, List.of()));
        }
        Schedule schedule = new Schedule();
        for (Reversal reversal : reversals) {
            if (!schedule.visits.containsKey(reversal)) {
                schedule.explore(reversal);
            }
        }
        return schedule.rounds;
    }

    private void explore(Reversal root) {
        Deque<Visit> path = new ArrayDeque<>();
        path.push(visit(root));
        while (!path.isEmpty()) {
            Visit top = path.getFirst();
            if (top.nextEdge < top.reversal.waitsFor.size()) {
                Reversal next = top.reversal.waitsFor.get(top.nextEdge++);
                Visit seen = visits.get(next);
                if (seen == null) {
                    path.push(visit(next));
                } else if (seen.round < 0) {
                    top.lowest = Math.min(top.lowest, seen.number);
                }
                continue;
            }
            path.pop();
            if (top.lowest == top.number) {
                place(top);
            } else {
                path.getFirst().lowest = Math.min(path.getFirst().lowest, top.lowest);
            }
        }
    }

    private Visit visit(Reversal reversal) {
        Visit visit = new Visit(reversal, visits.size());
        visits.put(reversal, visit);
        unplaced.push(visit);
        return visit;
    }

    private void place(Visit first) {
        List<Visit> group = new ArrayList<>();
        while (!unplaced.isEmpty() && unplaced.getFirst().number >= first.number) {
            group.add(unplaced.pop());
        }
        int round = 1
                + group.stream()
                        .flatMap(visit -> visit.reversal.waitsFor.stream())
                        .mapToInt(earlier -> Objects.requireNonNull(visits.get(earlier)).round)
                        .max()
                        .orElse(-1);
        group.forEach(visit -> visit.round = round);
        if (round == rounds.size()) {
            rounds.add(new Round(new ArrayList<>(), new ArrayList<>()));
        }
        if (group.size() == 1 && !first.reversal.waitsFor.contains(first.reversal)) {
            rounds.get(round).free().add(first.reversal);
        } else {
            rounds.get(round)
                    .rings()
                    .add(group.stream().map(visit -> visit.reversal).toList());
        }
    }
}
