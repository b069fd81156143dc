package io.afterimage.systemtests.faults;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** What the tellers were told about each transfer, to hold against the databases. */
record Ledger(Map<Long, Ledger.Outcome> outcomes) {

    enum Outcome {
        COMMITTED,
        /** Rolled back on purpose. */
        CANCELLED,
        FAILED,
        UNKNOWN,
        /** Its teller was killed before it knew. */
        CUT_SHORT,
        BLOCKED
    }

    /** Takes in the whole lines that a teller's file has from the offset on, and returns where they end. */
    long readOn(Path file, long offset) throws IOException {
        if (!Files.exists(file)) {
            return offset;
        }
        try (InputStream in = Files.newInputStream(file)) {
            in.skipNBytes(offset);
            String text = new String(in.readAllBytes(), StandardCharsets.US_ASCII);
            String whole = text.substring(0, text.lastIndexOf('\n') + 1);
            whole.lines()
                    .map(line -> line.split(" ", -1))
                    .forEach(note -> outcomes.put(Long.valueOf(note[0]), Outcome.valueOf(note[1])));
            return offset + whole.length();
        }
    }

    long count(Outcome outcome) {
        return outcomes.values().stream().filter(outcome::equals).count();
    }

    Map<Outcome, Long> counts() {
        return outcomes.values().stream()
                .collect(Collectors.groupingBy(outcome -> outcome, TreeMap::new, Collectors.counting()));
    }

    /** Takes each side's entries as amounts by transfer. */
    List<String> discrepancies(Map<Long, Integer> one, Map<Long, Integer> other) {
        Set<Long> ids = new TreeSet<>(outcomes.keySet());
        ids.addAll(one.keySet());
        ids.addAll(other.keySet());
        List<String> wrong = new ArrayList<>();
        for (Long id : ids) {
            boolean both = one.containsKey(id) && other.containsKey(id) && one.get(id) + other.get(id) == 0;
            boolean neither = !one.containsKey(id) && !other.containsKey(id);
            Outcome outcome = outcomes.get(id);
            boolean right = outcome != null
                    && switch (outcome) {
                        case COMMITTED -> both;
                        case CANCELLED, FAILED -> neither;
                        case UNKNOWN, CUT_SHORT -> both || neither;
                        case BLOCKED -> false;
                    };
            if (!right) {
                wrong.add(
                        "transfer %d is %s, with entries %s and %s".formatted(id, outcome, one.get(id), other.get(id)));
            }
        }
        return wrong;
    }
}
