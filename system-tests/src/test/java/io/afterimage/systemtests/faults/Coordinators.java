package io.afterimage.systemtests.faults;

import static io.afterimage.systemtests.Accounts.eventually;

import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.Ports;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The coordinator processes of one deployment. */
record Coordinators(List<CoordinatorProcess> nodes) implements AutoCloseable {
    private static final String PREFIX = "afterimage.coordinator.";

    enum Journal {
        FILE,
        CLUSTER,
        DATABASE
    }

    /** Returns once one of them leads. */
    static Coordinators start(Journal journal) throws SQLException {
        List<Map<String, String>> settings = switch (journal) {
            case FILE -> List.of(Map.of());
            case CLUSTER -> cluster(List.of("a", "b", "c"));
            case DATABASE -> Collections.nCopies(2, on(Database.POSTGRESQL_18.scratch()));
        };
        Coordinators coordinators = new Coordinators(
                settings.stream().map(CoordinatorProcess::notStarted).toList());
        coordinators.nodes.forEach(CoordinatorProcess::launch);
        coordinators.awaitAll();
        return coordinators;
    }

    private static List<Map<String, String>> cluster(List<String> names) {
        String peers = names.stream()
                .map(name -> name + "=" + Ports.LOOPBACK + ":" + Ports.free())
                .collect(Collectors.joining(","));
        return names.stream()
                .map(name -> Map.of(PREFIX + "cluster.peers", peers, PREFIX + "cluster.node", name))
                .toList();
    }

    private static Map<String, String> on(ScratchDatabase database) {
        return Map.of(PREFIX + "database.url", database.url(), PREFIX + "database.user", database.user());
    }

    String addresses() {
        return nodes.stream().map(CoordinatorProcess::address).collect(Collectors.joining(","));
    }

    boolean canFailOver() {
        return nodes.size() > 1;
    }

    void awaitAll() {
        eventually()
                .atMost(Duration.ofMinutes(3))
                .pollInterval(Duration.ofMillis(200))
                .until(() -> nodes.stream().allMatch(node -> node.answers("/health/started")));
        leader();
    }

    /** The one that takes transactions. */
    CoordinatorProcess leader() {
        return eventually()
                .pollInterval(Duration.ofMillis(200))
                .until(
                        () -> nodes.stream()
                                .filter(node -> node.answers("/health/ready"))
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
    }

    @Override
    public void close() {
        nodes.forEach(CoordinatorProcess::close);
    }
}
