package io.afterimage.coordinator.internal.server;

import io.afterimage.coordinator.internal.journal.FileJournal;
import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.journal.database.DatabaseJournal;
import io.afterimage.coordinator.internal.journal.raft.RaftJournal;
import io.afterimage.coordinator.internal.settings.Peer;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Opens the journal that the settings choose. */
final class Journals {
    private static final long SNAPSHOT_FLOOR_BYTES = 16 << 20;

    private Journals() {}

    static Journal open(Settings settings) throws IOException {
        boolean cluster = settings.has(Setting.CLUSTER_PEERS);
        boolean database = settings.has(Setting.DATABASE_URL);
        Path directory = settings.path(Setting.DATA_DIR);
        // A changed or forgotten setting must not abandon the open transactions of another kind of journal.
        if ((cluster || database) && Files.exists(directory.resolve(FileJournal.FILE))) {
            throw new IOException(directory.resolve(FileJournal.FILE) + " is a single coordinator's journal, but the"
                    + " settings choose another. Move the file away, and name it in " + Setting.SEED_FILE.key()
                    + " to carry its transactions over.");
        }
        if (!cluster && Files.exists(directory.resolve(RaftJournal.DIRECTORY))) {
            throw new IOException("The data directory " + directory + " belongs to a node of a cluster. Set "
                    + Setting.CLUSTER_PEERS.key() + ", or choose another " + Setting.DATA_DIR.key() + ".");
        }
        if (cluster) {
            return RaftJournal.start(settings, advertisedAddress(settings), SNAPSHOT_FLOOR_BYTES);
        }
        if (database) {
            return new DatabaseJournal(settings, advertisedAddress(settings), SNAPSHOT_FLOOR_BYTES);
        }
        return new FileJournal(directory, SNAPSHOT_FLOOR_BYTES);
    }

    private static String advertisedAddress(Settings settings) {
        if (settings.has(Setting.ADVERTISED_ADDRESS)) {
            return settings.text(Setting.ADVERTISED_ADDRESS);
        }
        String port = ":" + settings.number(Setting.PORT);
        if (settings.has(Setting.CLUSTER_PEERS)) {
            return Peer.self(settings).host() + port;
        }
        String host = settings.text(Setting.HOST);
        if (settings.address(Setting.HOST).isAnyLocalAddress()) {
            return "";
        }
        return (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host) + port;
    }
}
