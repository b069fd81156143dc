package io.afterimage.coordinator.internal.journal.raft;

import io.afterimage.coordinator.internal.journal.DataDirectory;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.journal.RecordFile;
import io.afterimage.coordinator.internal.journal.raft.Replicated.Command;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.SnapshotManagementRequest;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.FileInfo;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.apache.ratis.util.LifeCycle;
import org.apache.ratis.util.MD5FileUtil;
import org.jspecify.annotations.Nullable;

/** Applies the Raft log to {@link Records}, and keeps them in Raft's snapshots. */
final class RecordsMachine extends BaseStateMachine {
    private static final long SNAPSHOT_TIMEOUT_MILLIS = 60_000;

    private final SimpleStateMachineStorage storage = new SimpleStateMachineStorage();
    private volatile Records records = new Records();
    private volatile @Nullable Throwable failure;

    Records records() {
        return records;
    }

    /** Why this node can no longer follow the log, if it cannot. */
    @Nullable
    Throwable failure() {
        return failure;
    }

    @Override
    public void initialize(RaftServer server, RaftGroupId group, RaftStorage raftStorage) throws IOException {
        super.initialize(server, group, raftStorage);
        storage.init(raftStorage);
        reinitialize();
    }

    /** Ratis pauses the machine while it installs the leader's snapshot. */
    @Override
    public void pause() {
        if (getLifeCycle().compareAndTransition(LifeCycle.State.RUNNING, LifeCycle.State.PAUSING)) {
            getLifeCycle().transition(LifeCycle.State.PAUSED);
        }
    }

    @Override
    public void reinitialize() throws IOException {
        SingleFileSnapshotInfo snapshot = storage.loadLatestSnapshot();
        if (snapshot != null) {
            records = Records.load(snapshot.getFile().getPath());
            setLastAppliedTermIndex(snapshot.getTermIndex());
        }
        getLifeCycle().transition(LifeCycle.State.STARTING);
        getLifeCycle().transition(LifeCycle.State.RUNNING);
    }

    @Override
    public StateMachineStorage getStateMachineStorage() {
        return storage;
    }

    @Override
    public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
        LogEntryProto entry = transaction.getLogEntry();
        Command command;
        try {
            command = Records.parse(entry.getStateMachineLogEntry().getLogData().asReadOnlyByteBuffer());
        } catch (JournalDamagedException e) {
            // Ratis would go on after a failed future, but stops the node on an exception.
            failure = e;
            throw new UncheckedIOException(e);
        }
        long epoch = records.apply(command, entry.getIndex());
        updateLastAppliedTermIndex(entry.getTerm(), entry.getIndex());
        if (command.hasPublish()) {
            requestSnapshot();
        }
        return CompletableFuture.completedFuture(Message.valueOf(Long.toString(epoch)));
    }

    @Override
    public long takeSnapshot() throws IOException {
        TermIndex last = getLastAppliedTermIndex();
        File file = storage.getSnapshotFile(last.getTerm(), last.getIndex());
        Path draft = file.toPath().resolveSibling("draft");
        RecordFile.write(draft, sink -> records.export().forEach(command -> sink.accept(command.toByteString())));
        DataDirectory.replace(draft, file.toPath());
        FileInfo info = new FileInfo(file.toPath(), MD5FileUtil.computeAndSaveMd5ForFile(file));
        storage.updateLatestSnapshot(new SingleFileSnapshotInfo(info, last));
        return last.getIndex();
    }

    @Override
    public void notifyLogFailed(Throwable cause, @Nullable LogEntryProto entry) {
        failure = cause;
    }

    /** The records have just shrunk, so now is the cheapest time to cut the log. */
    private void requestSnapshot() {
        var unused = getServer()
                .thenComposeAsync(server -> server.snapshotManagementAsync(SnapshotManagementRequest.newCreate(
                        ClientId.randomId(), getId(), getGroupId(), 0, SNAPSHOT_TIMEOUT_MILLIS, 1)))
                .exceptionally(cause -> {
                    LOG.warn("Cannot take a snapshot, so the Raft log keeps growing.", cause);
                    return null;
                });
    }
}
