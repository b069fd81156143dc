package io.afterimage.benchmarks;

import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.DatabaseServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;

/** REST, an EJB and JPA on two databases: through Afterimage's adapter, and through the server's own XA data sources. */
final class LibertyTransfers {

    private LibertyTransfers() {}

    static List<Measurement> measure(
            DatabaseServer server, CoordinatorProcess coordinator, Duration warming, Duration duration, int rounds)
            throws Exception {
        Accounts.Backlog undoRows = database -> Long.parseLong(
                database.query("SELECT COUNT(*) FROM afterimage_undo_log").get(0));
        try (Accounts ours = new Accounts(server, Report.OURS, undoRows, coordinator.pid());
                Accounts xa = new Accounts(server, Report.XA, database -> 0, coordinator.pid())) {
            Map<String, String> variables = new HashMap<>();
            variables.put("afterimage.coordinator.addresses", coordinator.address());
            for (Bank bank : List.of(ours.debit, ours.credit, xa.debit, xa.credit)) {
                bank.database().execute("ALTER TABLE account ADD version bigint NOT NULL DEFAULT 1");
                variables.put("bank" + variables.size(), bank.database().url());
            }
            try (LibertyServer liberty = new LibertyServer(variables);
                    Callers callers = new Callers(liberty.port())) {
                Load.Work global = () -> callers.post("/global");
                Load.Work twoPhase = () -> callers.post("/xa");
                Load.warmUp(warming, () -> (ThreadLocalRandom.current().nextBoolean() ? global : twoPhase).run());
                List<Measurement> turns = new ArrayList<>();
                for (int round = 0; round < rounds; round++) {
                    turns.add(ours.measure(Scenario.LIBERTY, duration, global));
                    turns.add(xa.measure(Scenario.LIBERTY, duration, twoPhase));
                }
                return turns;
            }
        }
    }
}
