package io.afterimage.coordinator.internal.journal.raft;

import static io.afterimage.coordinator.internal.testing.Messages.settings;

import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.journal.JournalContract;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;

class RaftJournalTest extends JournalContract {
    private final int port = io.afterimage.testsupport.Ports.free();

    @TempDir
    Path directory;

    @Override
    protected Journal open() throws IOException {
        return RaftJournal.start(
                settings("data-dir", directory.toString(), "cluster.node", "a", "cluster.peers", "a=127.0.0.1:" + port),
                "",
                SNAPSHOT_FLOOR);
    }
}
