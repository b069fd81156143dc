package io.afterimage.coordinator.internal.journal;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The journal of a single coordinator: one file, which a snapshot replaces by a rename. */
public final class FileJournal implements Journal {
    public static final String FILE = "journal.bin";

    private static final Logger LOG = System.getLogger(FileJournal.class.getName());
    private static final String DRAFT = "journal.new";

    /**
     * Zeros are kept written ahead. A sync then has no file size to update, and when the disk fills up they are the
     * room in which open transactions finish.
     */
    private static final long RESERVE = 1 << 20;

    private final DataDirectory directory;
    private final long snapshotFloor;
    private @Nullable FileTerm term;

    public FileJournal(Path directory, long snapshotFloor) throws IOException {
        this.directory = DataDirectory.claim(directory);
        this.snapshotFloor = snapshotFloor;
    }

    @Override
    public Term lead(Replay replay) throws IOException {
        endTerm();
        Path path = directory.resolve(FILE);
        Files.deleteIfExists(directory.resolve(DRAFT));
        if (!Files.exists(path)) {
            RecordFile.write(directory.resolve(DRAFT), records -> {});
            DataDirectory.replace(directory.resolve(DRAFT), path);
        }
        RecordFile file = RecordFile.open(path);
        try {
            if (file.replay(replay)) {
                LOG.log(Level.WARNING, "Dropped the torn last record of " + path + " at offset " + file.end() + ".");
            }
            file.truncate(file.end());
            // The last process may have died between a write and its sync.
            file.sync();
        } catch (IOException | RuntimeException e) {
            file.close();
            throw e;
        }
        term = new FileTerm(file);
        return term;
    }

    @Override
    public void close() throws IOException {
        try (directory) {
            endTerm();
        }
    }

    /** After a failed sync the page cache may show bytes that the disk lacks, so all that was not synced is cut off. */
    private void endTerm() throws IOException {
        FileTerm ended = term;
        term = null;
        if (ended != null) {
            try (RecordFile file = ended.file) {
                if (ended.synced >= 0) {
                    file.truncate(ended.synced);
                }
            }
        }
    }

    private final class FileTerm implements Term {
        private final Growth growth = new Growth(snapshotFloor);
        private RecordFile file;

        /** Negative while the file is being replaced. */
        private long synced;

        private long reservedTo;
        private boolean full;

        FileTerm(RecordFile file) {
            this.file = file;
            this.synced = file.end();
            growth.restart(file.snapshotEnd());
            growth.add(file.end() - file.snapshotEnd());
            reserve();
        }

        @Override
        public void append(ByteString record) throws IOException {
            file.append(record);
            reserve();
            file.sync();
            growth.add(file.end() - synced);
            synced = file.end();
        }

        @Override
        public void confirm() throws IOException {
            if (term != this) {
                throw new IOException("This term of the journal has ended.");
            }
            reserve();
        }

        @Override
        public boolean hasRoom() {
            return !full;
        }

        @Override
        public boolean wantsSnapshot() {
            return growth.wantsSnapshot();
        }

        @Override
        public void replaceWith(Snapshot snapshot) throws IOException {
            confirm();
            try {
                RecordFile.write(directory.resolve(DRAFT), snapshot);
            } catch (IOException e) {
                if (synced == file.snapshotEnd()) {
                    // With no records to fall back on, as when seeding, the snapshot is the only copy of the state.
                    throw e;
                }
                LOG.log(Level.WARNING, "Cannot write a snapshot, so the journal keeps growing: " + e);
                growth.restart(file.snapshotEnd());
                return;
            }
            synced = -1;
            file.close();
            DataDirectory.replace(directory.resolve(DRAFT), directory.resolve(FILE));
            file = RecordFile.open(directory.resolve(FILE));
            synced = file.end();
            reservedTo = 0;
            growth.restart(file.end());
            reserve();
        }

        private void reserve() {
            if (reservedTo - file.end() >= RESERVE) {
                return;
            }
            try {
                file.extendTo(file.end() + 2 * RESERVE);
                reservedTo = file.end() + 2 * RESERVE;
                if (full) {
                    LOG.log(Level.INFO, "The journal has room again, and new transactions are accepted.");
                }
                full = false;
            } catch (IOException e) {
                if (!full) {
                    LOG.log(
                            Level.ERROR,
                            "The journal " + directory.resolve(FILE) + " cannot grow (" + e.getMessage()
                                    + "). New transactions are refused until there is room on its disk.");
                }
                full = true;
            }
        }
    }
}
