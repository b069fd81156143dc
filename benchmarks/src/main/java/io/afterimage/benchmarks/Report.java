package io.afterimage.benchmarks;

import io.afterimage.testsupport.Database;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The measurements of one run as a table of ratios. */
final class Report {
    static final String OURS = "Afterimage";
    static final String XA = "XA";
    static final String SEATA = "Seata";
    static final String PLAIN = "none";
    static final List<String> ENGINES = List.of(OURS, XA, SEATA, PLAIN);

    private final List<Measurement> measurements = new ArrayList<>();

    void add(List<Measurement> more) {
        measurements.addAll(more);
    }

    boolean isExact() {
        return measurements.stream().allMatch(Measurement::exact);
    }

    List<Database> databases() {
        return measurements.stream().map(Measurement::database).distinct().toList();
    }

    /** The median turn, with the failures and the wrong balances of all turns. */
    Optional<Measurement> find(Database database, Scenario scenario, String engine) {
        List<Measurement> turns = measurements.stream()
                .filter(each -> each.database() == database
                        && each.scenario() == scenario
                        && each.engine().equals(engine))
                .sorted(Comparator.comparingDouble(Measurement::figure))
                .toList();
        return turns.stream()
                .skip(turns.size() / 2)
                .findFirst()
                .map(median -> new Measurement(
                        database,
                        engine,
                        scenario,
                        median.perSecond(),
                        median.medianMillis(),
                        turns.stream().mapToLong(Measurement::failed).sum(),
                        turns.stream().allMatch(Measurement::exact)));
    }

    /** In Markdown. In brackets stands Afterimage's figure divided by the other's. */
    String table() {
        StringBuilder table = new StringBuilder();
        for (Database database : databases()) {
            table.append("\n| " + database + " | " + String.join(" | ", ENGINES) + " |\n|---|---|---|---|---|\n");
            for (Scenario scenario : Scenario.values()) {
                if (ENGINES.stream()
                        .anyMatch(engine -> find(database, scenario, engine).isPresent())) {
                    table.append("| " + scenario.title + (scenario.isLatency() ? ", ms" : ", tx/s") + " |");
                    ENGINES.forEach(engine -> table.append(" " + cell(database, scenario, engine) + " |"));
                    table.append("\n");
                }
            }
        }
        return table.toString();
    }

    private String cell(Database database, Scenario scenario, String engine) {
        Optional<Measurement> ours = find(database, scenario, OURS).filter(any -> !engine.equals(OURS));
        return find(database, scenario, engine)
                .map(found -> String.format(Locale.ROOT, found.figure() < 10 ? "%.2f" : "%,.0f", found.figure())
                        + ours.map(own -> String.format(Locale.ROOT, " (%.2f)", own.figure() / found.figure()))
                                .orElse("")
                        + (found.failed() > 0 ? ", " + found.failed() + " failed" : "")
                        + (found.exact() ? "" : ", WRONG balances"))
                .orElse("");
    }
}
