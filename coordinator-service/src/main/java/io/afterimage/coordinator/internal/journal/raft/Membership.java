package io.afterimage.coordinator.internal.journal.raft;

import io.afterimage.coordinator.internal.settings.Setting;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.client.RaftClient;
import org.apache.ratis.protocol.GroupInfoReply;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.retry.RetryPolicies;
import org.apache.ratis.thirdparty.io.grpc.StatusRuntimeException;
import org.apache.ratis.util.TimeDuration;
import org.jspecify.annotations.Nullable;

/** What a node with an empty directory asks of the others. */
final class Membership {
    private static final Logger LOG = System.getLogger(Membership.class.getName());

    private final RaftSetUp setUp;
    private final RaftPeerId self;

    Membership(RaftSetUp setUp, RaftPeerId self) {
        this.setUp = setUp;
        this.self = self;
    }

    /** A member that has lost its disk has forgotten its votes, and could help to elect a leader that lacks commits. */
    void checkNewcomer(boolean joining) throws IOException {
        for (RaftPeer peer : setUp.group().getPeers()) {
            GroupInfoReply info = peer.getId().equals(self) ? null : ask(peer);
            if (info == null) {
                continue;
            }
            boolean member = info.getGroup().getPeer(self) != null;
            boolean tookPart = info.getCommitInfos().stream()
                    .anyMatch(commit ->
                            commit.getServer().getId().equals(self.toByteString()) && commit.getCommitIndex() > 0);
            if (member && tookPart) {
                throw new IOException("Node " + self + " has been a member of the cluster, but its data directory is"
                        + " empty. Start it on its own directory, or replace it: give it a new name in "
                        + Setting.CLUSTER_PEERS.key() + " and set " + Setting.CLUSTER_JOIN.key() + "=true.");
            }
            if (!member && !joining && !info.getGroup().getPeers().isEmpty()) {
                throw new IOException("Node " + peer.getId() + " is in a cluster that has no node " + self + ". Set "
                        + Setting.CLUSTER_JOIN.key() + "=true to make " + Setting.CLUSTER_PEERS.key()
                        + " its members.");
            }
        }
    }

    /** Asks the cluster to take this node's list as its members, until it has or the thread is interrupted. */
    void join() {
        while (!Thread.currentThread().isInterrupted()) {
            try (RaftClient client = client(10)) {
                if (client.admin()
                        .setConfiguration(List.copyOf(setUp.group().getPeers()))
                        .isSuccess()) {
                    LOG.log(Level.INFO, "Node " + self + " has joined the cluster.");
                    return;
                }
            } catch (IOException | RuntimeException e) {
                LOG.log(Level.WARNING, "Node " + self + " has not joined the cluster yet: " + e.getMessage());
            }
            try {
                Thread.sleep(1000);
            } catch (InterruptedException e) {
                return;
            }
        }
    }

    private @Nullable GroupInfoReply ask(RaftPeer peer) {
        try (RaftClient client = client(1)) {
            return client.getGroupManagementApi(peer.getId()).info(RaftSetUp.GROUP);
        } catch (IOException | StatusRuntimeException e) {
            // At the first start of a cluster the others are not up yet.
            return null;
        }
    }

    private RaftClient client(int attempts) {
        return RaftClient.newBuilder()
                .setRaftGroup(setUp.group())
                .setProperties(setUp.properties())
                .setParameters(setUp.parameters())
                .setRetryPolicy(RetryPolicies.retryUpToMaximumCountWithFixedSleep(
                        attempts, TimeDuration.valueOf(200, TimeUnit.MILLISECONDS)))
                .build();
    }
}
