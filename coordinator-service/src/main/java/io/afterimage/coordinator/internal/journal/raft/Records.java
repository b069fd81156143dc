package io.afterimage.coordinator.internal.journal.raft;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.journal.RecordFile;
import io.afterimage.coordinator.internal.journal.raft.Replicated.Claim;
import io.afterimage.coordinator.internal.journal.raft.Replicated.Command;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The journal's records as every node holds them: the state that Raft replicates. Thread-safe. */
final class Records {
    static final int VERSION = 1;

    private List<ByteString> records = new ArrayList<>();
    private List<ByteString> draft = new ArrayList<>();
    private int snapshotRecords;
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
                case APPEND -> records.add(command.getAppend());
                case DRAFT -> draft.add(command.getDraft());
                case PUBLISH -> {
                    records = draft;
                    snapshotRecords = records.size();
                    draft = new ArrayList<>();
                }
                default -> {}
            }
        }
        return epoch;
    }

    synchronized List<ByteString> all() {
        return List.copyOf(records);
    }

    /** How many of the records are the last snapshot. */
    synchronized int snapshotRecords() {
        return snapshotRecords;
    }

    synchronized Claim claim() {
        return claim;
    }

    /** The commands that rebuild this state. The claim among them carries its own index as its epoch. */
    synchronized List<Command> export() {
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
