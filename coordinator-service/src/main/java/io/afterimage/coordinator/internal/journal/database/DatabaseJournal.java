package io.afterimage.coordinator.internal.journal.database;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.journal.Growth;
import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.journal.JournalUnavailableException;
import io.afterimage.coordinator.internal.operations.Node;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.util.Text;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The journal in a database. Whoever holds the lease writes; a standby takes it when it has seen no beat for the
 * lease's time. Only liveness rests on that time: safety rests on the epoch, which the database checks in each write.
 */
public final class DatabaseJournal implements Journal {
    private static final long BEAT_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    private final Settings settings;
    private final String address;
    private final long snapshotFloor;
    private @Nullable JournalTables tables;
    private volatile JournalTables.@Nullable Lease seen;
    private volatile boolean holdsTheLease;
    private long seenAt;
    private volatile long ownEpoch = -1;

    public DatabaseJournal(Settings settings, String address, long snapshotFloor) {
        this.settings = settings;
        this.address = address;
        this.snapshotFloor = snapshotFloor;
    }

    @Override
    public @Nullable Term lead(Replay replay) throws IOException {
        holdsTheLease = false;
        try {
            if (tables == null) {
                tables = JournalTables.connect(settings);
            }
            JournalTables.Lease lease = tables.lease();
            if (!lease.equals(seen)) {
                seen = lease;
                seenAt = System.nanoTime();
            }
            boolean free = lease.beat() == 0
                    || lease.epoch() == ownEpoch
                    || System.nanoTime() - seenAt
                            >= settings.duration(Setting.DATABASE_LEASE).toNanos();
            if (!free || !tables.take(lease, address)) {
                return null;
            }
            ownEpoch = lease.epoch() + 1;
            seen = null;
            DatabaseTerm term = new DatabaseTerm(tables, ownEpoch);
            term.replay(replay);
            holdsTheLease = true;
            return term;
        } catch (SQLException e) {
            throw failed(e);
        }
    }

    @Override
    public String leaderAddress() {
        JournalTables.Lease lease = seen;
        return lease == null || lease.epoch() == ownEpoch ? "" : lease.address();
    }

    @Override
    public Node.JournalKind kind() {
        return Node.JournalKind.DATABASE;
    }

    /** Standbys leave no trace in the database, so a node knows only itself and the leader. */
    @Override
    public List<Node.Member> members() {
        String leader = leaderAddress();
        Node.Member self =
                new Node.Member(address, address, holdsTheLease ? Node.Role.LEADER : Node.Role.FOLLOWER, true);
        return leader.isEmpty()
                ? List.of(self)
                : List.of(new Node.Member(leader, leader, Node.Role.LEADER, false), self);
    }

    /** Lets the lease go, so that a standby need not wait for it. */
    @Override
    public void close() {
        try (JournalTables open = tables) {
            tables = null;
            if (open != null) {
                open.release(ownEpoch);
            }
        } catch (SQLException e) {
            // The lease then runs out.
        }
    }

    private IOException failed(SQLException cause) {
        if (tables != null) {
            tables.close();
            tables = null;
        }
        // The holder could not beat while the database was away, so its time starts again.
        seen = null;
        String state = Objects.requireNonNullElse(cause.getSQLState(), "");
        String reason = String.valueOf(cause.getMessage()).replace(settings.text(Setting.DATABASE_URL), "(the URL)");
        String message = "The database of " + Setting.DATABASE_URL.key() + " failed with SQLState " + state + ": "
                + Text.clean(reason, Text.SENTENCE);
        boolean away = state.startsWith("08") || state.startsWith("57P");
        return away ? new JournalUnavailableException(message, cause) : new IOException(message, cause);
    }

    private final class DatabaseTerm implements Term {
        private final JournalTables store;
        private final long epoch;
        private final Growth growth = new Growth(snapshotFloor);
        private long generation;
        private long position;
        private long beatAt = System.nanoTime();

        DatabaseTerm(JournalTables store, long epoch) {
            this.store = store;
            this.epoch = epoch;
        }

        void replay(Replay replay) throws SQLException, IOException {
            JournalTables.Lease lease = store.lease();
            generation = lease.generation();
            for (List<ByteString> page = store.read(generation, 0);
                    !page.isEmpty();
                    page = store.read(generation, position)) {
                for (ByteString record : page) {
                    replay.accept(record);
                    growth.replayed(record.size(), position++ < lease.snapshotRecords());
                    beatIfDue();
                }
            }
            // A successor may have deleted this generation meanwhile, which is no damage.
            confirm();
            if (position < lease.snapshotRecords()) {
                throw JournalTables.damaged(generation, position);
            }
        }

        @Override
        public void append(ByteString record) throws IOException {
            insert(generation, position++, record);
            growth.add(record.size());
        }

        @Override
        public void confirm() throws IOException {
            try {
                if (!beatIfDue()) {
                    fenced(store.lease().epoch() == epoch);
                }
            } catch (SQLException e) {
                throw failed(e);
            }
        }

        @Override
        public boolean wantsSnapshot() {
            return growth.wantsSnapshot();
        }

        @Override
        public void replaceWith(Snapshot snapshot) throws IOException {
            try {
                long draft = Math.max(generation, store.highestGeneration()) + 1;
                position = 0;
                long bytes = snapshot.writeEach(record -> insert(draft, position++, record));
                fenced(store.publish(epoch, draft, position));
                generation = draft;
                growth.restart(bytes);
                store.deleteBefore(draft);
            } catch (SQLException e) {
                throw failed(e);
            }
        }

        private void insert(long into, long at, ByteString record) throws IOException {
            try {
                fenced(store.insert(epoch, into, at, record));
                beatIfDue();
            } catch (SQLException e) {
                throw failed(e);
            }
        }

        private boolean beatIfDue() throws SQLException, IOException {
            if (System.nanoTime() - beatAt < BEAT_NANOS) {
                return false;
            }
            fenced(store.beat(epoch));
            beatAt = System.nanoTime();
            return true;
        }

        private void fenced(boolean stillHeld) throws IOException {
            if (!stillHeld) {
                throw new JournalUnavailableException("Another coordinator has taken the lease.", null);
            }
        }
    }
}
