package io.afterimage.coordinator.internal.journal.raft;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.afterimage.coordinator.internal.journal.Growth;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.journal.RecordFile;
import io.afterimage.coordinator.internal.journal.raft.Replicated.Claim;
import io.afterimage.coordinator.internal.journal.raft.Replicated.Command;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The journal's records as every node holds them: the state that Raft replicates. Thread-safe. */
final class Records {
    static final int VERSION = 1;

    /** A snapshot and what has been appended to it. */
    private static final class Generation {
        private final List<ByteString> records;
        private final int snapshotRecords;
        private @Nullable Generation next;

        Generation(List<ByteString> snapshot) {
            this.records = snapshot;
            this.snapshotRecords = snapshot.size();
        }
    }

    /** Hands out each record once, in order. */
    final class Reader {
        private Generation generation;
        private int position;
        private boolean hasRead;

        private Reader(Generation generation) {
            this.generation = generation;
        }

        /** False once the leader's snapshot has been installed in the place of these records. */
        boolean reads(Records records) {
            return records == Records.this;
        }

        /** Null when there is none for now. */
        @Nullable
        ByteString next() {
            synchronized (Records.this) {
                while (position == generation.records.size()) {
                    if (generation.next == null) {
                        return null;
                    }
                    generation = generation.next;
                    // A snapshot says what the records before it said, unless there were none: a seed.
                    position = hasRead ? generation.snapshotRecords : 0;
                }
                hasRead = true;
                return generation.records.get(position++);
            }
        }
    }

    private Generation current = new Generation(new ArrayList<>());
    private List<ByteString> draft = new ArrayList<>();
    private Claim claim = Claim.getDefaultInstance();
    private long epoch = -1;

    static Command.Builder command(long epoch) {
        return Command.newBuilder().setVersion(VERSION).setEpoch(epoch);
    }

    static Command parse(ByteBuffer bytes) throws JournalDamagedException {
        try {
            Command command = Command.parseFrom(bytes);
            if (command.getVersion() != VERSION || command.getBodyCase() == Command.BodyCase.BODY_NOT_SET) {
                throw new JournalDamagedException("The cluster's log has a command of version " + command.getVersion()
                        + " that this release does not know. Run the release that wrote it.");
            }
            return command;
        } catch (InvalidProtocolBufferException e) {
            throw new JournalDamagedException("The cluster's log has a command that cannot be read.", e);
        }
    }

    /** Returns the epoch that holds afterwards. A command of another epoch has changed nothing. */
    synchronized long apply(Command command, long index) {
        if (command.hasClaim()) {
            claim = command.getClaim();
            epoch = index;
            draft = new ArrayList<>();
        } else if (command.getEpoch() == epoch) {
            switch (command.getBodyCase()) {
                case APPEND -> current.records.add(command.getAppend());
                case DRAFT -> draft.add(command.getDraft());
                case PUBLISH -> {
                    current.next = new Generation(draft);
                    current = current.next;
                    draft = new ArrayList<>();
                }
                default -> {}
            }
        }
        return epoch;
    }

    synchronized Reader newReader() {
        return new Reader(current);
    }

    synchronized void measure(Growth growth) {
        for (int i = 0; i < current.records.size(); i++) {
            growth.replayed(current.records.get(i).size(), i < current.snapshotRecords);
        }
    }

    synchronized Claim claim() {
        return claim;
    }

    /** The commands that rebuild this state. The claim among them carries its own index as its epoch. */
    synchronized List<Command> export() {
        List<ByteString> records = current.records;
        int snapshotRecords = current.snapshotRecords;
        List<Command> commands = new ArrayList<>();
        commands.add(command(epoch).setClaim(claim).build());
        records.subList(0, snapshotRecords)
                .forEach(record -> commands.add(command(epoch).setDraft(record).build()));
        commands.add(command(epoch).setPublish(true).build());
        records.subList(snapshotRecords, records.size())
                .forEach(record -> commands.add(command(epoch).setAppend(record).build()));
        draft.forEach(record -> commands.add(command(epoch).setDraft(record).build()));
        return commands;
    }

    static Records load(Path snapshot) throws IOException {
        Records loaded = new Records();
        RecordFile.read(snapshot, bytes -> {
            Command command = parse(bytes.asReadOnlyByteBuffer());
            loaded.apply(command, command.getEpoch());
        });
        return loaded;
    }
}
