package io.afterimage.coordinator.internal.journal.raft;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.journal.DataDirectory;
import io.afterimage.coordinator.internal.journal.Growth;
import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.journal.JournalUnavailableException;
import io.afterimage.coordinator.internal.journal.raft.Replicated.Claim;
import io.afterimage.coordinator.internal.journal.raft.Replicated.Command;
import io.afterimage.coordinator.internal.operations.Node;
import io.afterimage.coordinator.internal.settings.Peer;
import io.afterimage.coordinator.internal.settings.Ports;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.TransferLeadershipRequest;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.util.ExitUtils;
import org.jspecify.annotations.Nullable;

/**
 * The journal of a cluster. Only Raft's leader runs a core. It begins its term with a claim in the log, and every later
 * command names that claim, so a leader that lost and regained its place cannot write on top of what it has not seen.
 */
public final class RaftJournal implements Journal {
    public static final String DIRECTORY = "raft";

    private static final Logger LOG = System.getLogger(RaftJournal.class.getName());
    private static final long WRITE_TIMEOUT_SECONDS = 10;
    private static final long HAND_OVER_MILLIS = 2000;
    private static final long SILENT_MILLIS = 3000;

    /** A follower that is far behind still answers clients in between. */
    private static final long FOLLOW_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

    private final DataDirectory directory;
    private final RaftServer server;
    private final RaftServer.Division division;
    private final DivisionInfo node;
    private final RecordsMachine machine;
    private final Thread joining;
    private final String address;
    private final long snapshotFloor;
    private final ClientId clientId = ClientId.randomId();
    private long calls;

    /** How far the replica has got. A node that leads has none, as it would keep old generations alive. */
    private Records.@Nullable Reader followed;

    private RaftJournal(
            DataDirectory directory,
            RaftServer server,
            RecordsMachine machine,
            Thread joining,
            String address,
            long snapshotFloor)
            throws IOException {
        this.directory = directory;
        this.server = server;
        this.division = server.getDivision(RaftSetUp.GROUP);
        this.node = division.getInfo();
        this.machine = machine;
        this.joining = joining;
        this.address = address;
        this.snapshotFloor = snapshotFloor;
    }

    public static RaftJournal start(Settings settings, String address, long snapshotFloor) throws IOException {
        ExitUtils.disableSystemExit();
        Ports.checkFree(settings, Setting.CLUSTER_PEERS);
        DataDirectory directory = DataDirectory.claim(settings.path(Setting.DATA_DIR));
        RaftServer server = null;
        boolean started = false;
        try {
            RaftSetUp setUp = RaftSetUp.of(settings, directory.resolve(DIRECTORY));
            RaftPeerId self = RaftPeerId.valueOf(Peer.self(settings).name());
            Membership membership = new Membership(setUp, self);
            boolean join = settings.flag(Setting.CLUSTER_JOIN);
            if (!Files.exists(directory.resolve(DIRECTORY))) {
                membership.checkNewcomer(join);
            }
            RecordsMachine machine = new RecordsMachine();
            server = RaftServer.newBuilder()
                    .setServerId(self)
                    // Members that the log names take the place of these.
                    .setGroup(join ? RaftGroup.valueOf(RaftSetUp.GROUP) : setUp.group())
                    .setOption(RaftStorage.StartupOption.RECOVER)
                    .setStateMachine(machine)
                    .setProperties(setUp.properties())
                    .setParameters(setUp.parameters())
                    .build();
            server.start();
            Thread joining = new Thread(membership::join, "afterimage-join");
            RaftJournal journal = new RaftJournal(directory, server, machine, joining, address, snapshotFloor);
            if (join && server.getDivision(RaftSetUp.GROUP).getRaftConf().getPeer(self) == null) {
                joining.start();
            }
            started = true;
            return journal;
        } catch (RuntimeException e) {
            throw new IOException(
                    "Cannot start the cluster's journal in " + directory.resolve(DIRECTORY) + ": " + rootOf(e)
                            + ". If its files are damaged, replace this node.",
                    e);
        } finally {
            if (!started) {
                try (directory) {
                    if (server != null) {
                        server.close();
                    }
                }
            }
        }
    }

    @Override
    public @Nullable Term lead(Replay replay) throws IOException {
        RaftTerm term = claim();
        if (term != null) {
            feed(machine.records().newReader(), replay, Long.MAX_VALUE);
        }
        return term;
    }

    @Override
    public @Nullable Term followOrLead(Replica replica) throws IOException {
        RaftTerm term = claim();
        Records records = machine.records();
        if (followed == null || !followed.reads(records) || !replica.isStarted()) {
            followed = records.newReader();
            replica.startOver();
        }
        feed(followed, replica, term == null ? FOLLOW_NANOS : Long.MAX_VALUE);
        if (term != null) {
            followed = null;
        }
        return term;
    }

    private static void feed(Records.Reader reader, Replay replay, long mostNanos) throws JournalDamagedException {
        long start = System.nanoTime();
        while (System.nanoTime() - start < mostNanos) {
            ByteString record = reader.next();
            if (record == null) {
                return;
            }
            replay.accept(record);
        }
    }

    private @Nullable RaftTerm claim() throws IOException {
        Throwable failure = machine.failure();
        if (failure != null || !node.isAlive()) {
            throw new JournalDamagedException("Node " + server.getId() + " has left the cluster: "
                    + (failure == null ? "it was replaced, or has failed as the log says above" : rootOf(failure))
                    + ".");
        }
        if (!node.isLeaderReady()) {
            return null;
        }
        Claim claim = Claim.newBuilder()
                .setNode(server.getId().toString())
                .setAddress(address)
                .build();
        RaftTerm term = new RaftTerm(submit(Records.command(0).setClaim(claim)));
        machine.records().measure(term.growth);
        return term;
    }

    @Override
    public String leaderAddress() {
        Claim claim = machine.records().claim();
        RaftPeerId leader = node.getLeaderId();
        return leader != null && !node.isLeader() && leader.toString().equals(claim.getNode())
                ? claim.getAddress()
                : "";
    }

    @Override
    public Node.JournalKind kind() {
        return Node.JournalKind.CLUSTER;
    }

    @Override
    public List<Node.Member> members() {
        Set<RaftPeerId> silent = node.getRoleInfoProto().getLeaderInfo().getFollowerInfoList().stream()
                .filter(follower -> follower.getLastRpcElapsedTimeMs() > SILENT_MILLIS)
                .map(follower -> RaftPeerId.valueOf(follower.getId().getId()))
                .collect(Collectors.toSet());
        List<Node.Member> members = new ArrayList<>();
        for (RaftPeer peer : division.getRaftConf().getCurrentPeers()) {
            Node.Role role = silent.contains(peer.getId()) ? Node.Role.UNREACHABLE : Node.Role.FOLLOWER;
            members.add(new Node.Member(
                    peer.getId().toString(),
                    peer.getAddress(),
                    peer.getId().equals(node.getLeaderId()) ? Node.Role.LEADER : role,
                    peer.getId().equals(server.getId())));
        }
        members.sort(Comparator.comparing(Node.Member::name));
        return members;
    }

    @Override
    public void close() throws IOException {
        joining.interrupt();
        try (directory;
                server) {
            if (node.isAlive() && node.isLeader()) {
                handOver();
            }
        }
    }

    /** Spares the others the wait for an election. */
    private void handOver() {
        try {
            server.transferLeadershipAsync(new TransferLeadershipRequest(
                            clientId, server.getId(), RaftSetUp.GROUP, ++calls, successor(), HAND_OVER_MILLIS))
                    .get(HAND_OVER_MILLIS, TimeUnit.MILLISECONDS);
        } catch (IOException | ExecutionException | TimeoutException e) {
            LOG.log(Level.INFO, "No other node took over, so they will hold an election: " + rootOf(e));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** The follower that has answered most recently, or this node if it is alone. */
    private RaftPeerId successor() {
        return node.getRoleInfoProto().getLeaderInfo().getFollowerInfoList().stream()
                .min(Comparator.comparingLong(follower -> follower.getLastRpcElapsedTimeMs()))
                .map(follower -> RaftPeerId.valueOf(follower.getId().getId()))
                .orElse(server.getId());
    }

    /** Returns the epoch that holds once a majority has stored the command. */
    private long submit(Command.Builder command) throws IOException {
        RaftClientRequest request = RaftClientRequest.newBuilder()
                .setClientId(clientId)
                .setServerId(server.getId())
                .setGroupId(RaftSetUp.GROUP)
                .setCallId(++calls)
                .setType(RaftClientRequest.writeRequestType())
                .setMessage(
                        Message.valueOf(org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations.unsafeWrap(
                                command.build().toByteArray())))
                .build();
        try {
            RaftClientReply reply =
                    server.submitClientRequestAsync(request).get(WRITE_TIMEOUT_SECONDS, TimeUnit.SECONDS);
            if (!reply.isSuccess()) {
                throw reply.getException();
            }
            return Long.parseLong(reply.getMessage().getContent().toStringUtf8());
        } catch (IOException | ExecutionException | TimeoutException e) {
            throw new JournalUnavailableException("This node no longer leads a majority: " + rootOf(e), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    private static Throwable rootOf(Throwable failure) {
        Throwable cause = failure.getCause();
        return cause == null ? failure : rootOf(cause);
    }

    private final class RaftTerm implements Term {
        private final long epoch;
        private final Growth growth = new Growth(snapshotFloor);

        RaftTerm(long epoch) {
            this.epoch = epoch;
        }

        @Override
        public void append(ByteString record) throws IOException {
            write(Records.command(epoch).setAppend(record));
            growth.add(record.size());
        }

        @Override
        public void confirm() throws IOException {
            write(Records.command(epoch).setConfirm(true));
        }

        @Override
        public boolean wantsSnapshot() {
            return growth.wantsSnapshot();
        }

        @Override
        public void replaceWith(Snapshot snapshot) throws IOException {
            long bytes =
                    snapshot.writeEach(record -> write(Records.command(epoch).setDraft(record)));
            write(Records.command(epoch).setPublish(true));
            growth.restart(bytes);
        }

        private void write(Command.Builder command) throws IOException {
            if (submit(command) != epoch) {
                throw new JournalUnavailableException("Another node has led the cluster meanwhile.", null);
            }
        }
    }
}
