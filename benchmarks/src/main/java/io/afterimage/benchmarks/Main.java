package io.afterimage.benchmarks;

import io.afterimage.benchmarks.engine.AfterimageEngine;
import io.afterimage.benchmarks.engine.Engine;
import io.afterimage.benchmarks.engine.PlainEngine;
import io.afterimage.benchmarks.engine.SeataEngine;
import io.afterimage.benchmarks.engine.XaEngine;
import io.afterimage.testsupport.Checkout;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.DatabaseServer;
import io.afterimage.testsupport.Ports;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "benchmarks/run",
        showDefaultValues = true,
        description =
                "Starts the databases and a coordinator, and measures transfers. Exits with 1 on a wrong balance.")
public final class Main implements Callable<Integer> {

    private static final int WARMING_TURNS = 5;

    @Option(names = "--databases", split = ",", description = "POSTGRESQL_15, POSTGRESQL_18, MARIADB")
    private List<Database> databases = List.of(Database.POSTGRESQL_15, Database.MARIADB);

    @Option(names = "--scenarios", split = ",")
    private List<Scenario> scenarios = List.of(Scenario.values());

    @Option(names = "--engines", split = ",")
    private List<String> engines = Report.ENGINES;

    @Option(names = "--seata", paramLabel = "HOST:PORT", description = "A running Seata server, to measure Seata too.")
    private @Nullable String seata;

    @Option(
            names = "--warm-up",
            description = "Seconds for each engine on each database; three times that for Liberty.")
    private int warmUp = 100;

    @Option(names = "--measure", description = "Seconds for each turn of an engine at a scenario.")
    private int measure = 8;

    @Option(names = "--rounds", description = "How often the engines take turns. The median is reported.")
    private int rounds = 3;

    @Option(names = "--help", usageHelp = true)
    boolean help;

    public static void main(String[] arguments) {
        // Seata leaves threads behind.
        System.exit(new CommandLine(new Main())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(arguments));
    }

    @Override
    public Integer call() throws Exception {
        Report report = new Report();
        Path target = Checkout.resolve("benchmarks/target");
        try (CoordinatorProcess coordinator = CoordinatorProcess.startAsShipped()) {

            for (Database database : databases) {
                try (DatabaseServer server = DatabaseServer.start(database, Ports.free(), true)) {
                    measure(server, coordinator, report);
                }
            }
        }
        System.out.println(report.table());
        System.out.println("The chart is " + Files.writeString(target.resolve("speed.svg"), Chart.of(report)));
        return report.isExact() ? 0 : 1;
    }

    private void measure(DatabaseServer server, CoordinatorProcess coordinator, Report report) throws Exception {
        Duration warming = Duration.ofSeconds(warmUp);
        Duration duration = Duration.ofSeconds(measure);
        boolean plainJava = scenarios.stream().anyMatch(scenario -> scenario != Scenario.LIBERTY);
        List<Transfers> contenders = new ArrayList<>();
        try {
            for (String name : plainJava ? chosenEngines() : List.<String>of()) {
                contenders.add(new Transfers(name, engine(name, coordinator), server, coordinator.pid()));
            }
            // In turns, because one engine's use of the driver undoes what was compiled for another's.
            for (int turn = 0; turn < WARMING_TURNS; turn++) {
                for (Transfers transfers : contenders) {
                    transfers.warmUp(warming.dividedBy(WARMING_TURNS));
                }
            }
            for (Scenario scenario : scenarios) {
                takeTurns(contenders, scenario, duration, report);
            }
        } finally {
            for (Transfers transfers : contenders) {
                transfers.close();
            }
        }
        if (scenarios.contains(Scenario.LIBERTY) && server.database().isPostgresql()) {
            report.add(LibertyTransfers.measure(server, coordinator, warming.multipliedBy(3), duration, rounds));
        }
    }

    /** A shared machine's speed drifts, so the engines are measured close together, and more than once. */
    private void takeTurns(List<Transfers> contenders, Scenario scenario, Duration duration, Report report)
            throws Exception {
        for (int round = 0; round < (scenario.hasOwnProcedure() ? 1 : rounds); round++) {
            for (Transfers transfers : contenders) {
                report.add(transfers.measure(scenario, duration));
            }
        }
    }

    private List<String> chosenEngines() {
        return Report.ENGINES.stream()
                .filter(name ->
                        engines.stream().anyMatch(chosen -> chosen.strip().equalsIgnoreCase(name)))
                .filter(name -> seata != null || !name.equals(Report.SEATA))
                .toList();
    }

    private Engine engine(String name, CoordinatorProcess coordinator) {
        return switch (name) {
            case Report.OURS -> new AfterimageEngine(coordinator.address());
            case Report.XA -> new XaEngine(Checkout.resolve("benchmarks/target/xa-log"));
            case Report.SEATA -> new SeataEngine(Objects.requireNonNull(seata));
            default -> new PlainEngine();
        };
    }
}
