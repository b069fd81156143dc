package io.afterimage.systemtests.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.systemtests.Accounts;
import io.afterimage.testsupport.DatabaseServer;
import io.afterimage.testsupport.Ports;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Two tellers, each a process that can be killed, and their two databases. */
final class Bank implements AutoCloseable {
    /** Each start of a teller numbers its transfers from a range of its own. */
    private static final long IDS_PER_START = 1_000_000_000;

    private final String coordinators;
    private final Path directory;
    private final List<ScratchDatabase> sides = new ArrayList<>();
    private final int[] ports = {Ports.free(), Ports.free()};
    private final JavaProcess[] tellers = new JavaProcess[2];
    private final Ledger notes = new Ledger(new HashMap<>());

    /** How much of each file has been read. */
    private final Map<Path, Long> ledgers = new HashMap<>();

    Bank(String coordinators, List<DatabaseServer> servers, Path directory) throws SQLException, IOException {
        this.coordinators = coordinators;
        this.directory = directory;
        for (DatabaseServer server : servers) {
            ScratchDatabase side = Accounts.create(server.scratch(), Teller.ACCOUNTS);
            side.execute("CREATE TABLE entry (transfer BIGINT PRIMARY KEY, account INT NOT NULL, amount INT NOT NULL)");
            sides.add(side);
        }
        startTeller(0);
        startTeller(1);
    }

    void startTeller(int index) throws IOException {
        Path ledger = directory.resolve("ledger-" + ledgers.size());
        ledgers.put(ledger, 0L);
        List<String> arguments = new ArrayList<>(List.of(
                coordinators,
                ledger.toString(),
                Long.toString(ledgers.size() * IDS_PER_START),
                Integer.toString(ports[index]),
                Integer.toString(ports[1 - index])));
        sides.forEach(side -> arguments.addAll(List.of(side.name(), side.url(), side.user())));
        tellers[index] = new JavaProcess(
                Teller.class, directory.resolve("teller-" + index + ".log"), arguments.toArray(String[]::new));
    }

    JavaProcess teller(int index) {
        return tellers[index];
    }

    List<ScratchDatabase> sides() {
        return sides;
    }

    /** Always the same one, brought up to date. */
    Ledger ledger() throws IOException {
        for (Map.Entry<Path, Long> file : ledgers.entrySet()) {
            file.setValue(notes.readOn(file.getKey(), file.getValue()));
        }
        return notes;
    }

    /** The tellers begin no more transfers, and go on serving their resources. */
    void stopTransfers() throws IOException {
        for (JavaProcess teller : tellers) {
            assertThat(teller.ask("close")).isEqualTo("closed");
        }
    }

    @Override
    public void close() throws SQLException {
        Stream.of(tellers).forEach(JavaProcess::close);
        for (ScratchDatabase side : sides) {
            side.close();
        }
    }
}
