package io.afterimage.systemtests.faults;

import io.afterimage.testsupport.CoordinatorProcess;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The coordinator processes of one deployment. */
record Coordinators(List<CoordinatorProcess> nodes) implements AutoCloseable {

    enum Journal {
        FILE
    }

    static Coordinators start(Journal journal) {
        return switch (journal) {
            case FILE -> new Coordinators(List.of(CoordinatorProcess.start(Map.of())));
        };
    }

    String addresses() {
        return nodes.stream().map(CoordinatorProcess::address).collect(Collectors.joining(","));
    }

    /** The one that takes transactions. */
    CoordinatorProcess leader() {
        return nodes.get(0);
    }

    @Override
    public void close() {
        nodes.forEach(CoordinatorProcess::close);
    }
}
