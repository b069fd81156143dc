package io.afterimage.coordinator.internal.journal.raft;

import io.afterimage.coordinator.internal.settings.Peer;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.settings.Tls;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.client.RaftClientConfigKeys;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/** The coordinator's settings as Ratis takes them. */
record RaftSetUp(RaftGroup group, RaftProperties properties, Parameters parameters) {
    /** It names a folder on every node's disk, so it can never change. */
    static final RaftGroupId GROUP = RaftGroupId.valueOf(UUID.fromString("af7e2143-a6e0-4000-8000-000000000001"));

    static RaftSetUp of(Settings settings, Path directory) {
        List<RaftPeer> peers = Peer.all(settings).stream()
                .map(peer -> RaftPeer.newBuilder()
                        .setId(peer.name())
                        .setAddress(peer.address())
                        .build())
                .toList();
        RaftProperties properties = new RaftProperties();
        GrpcConfigKeys.Server.setHost(properties, settings.address(Setting.HOST).getHostAddress());
        GrpcConfigKeys.Server.setPort(properties, Peer.self(settings).port());
        RaftServerConfigKeys.setStorageDir(properties, List.of(directory.toFile()));
        setTimes(properties);
        if (peers.size() == 1) {
            // There is no leader to hear from.
            RaftServerConfigKeys.Rpc.setFirstElectionTimeoutMin(properties, millis(20));
            RaftServerConfigKeys.Rpc.setFirstElectionTimeoutMax(properties, millis(50));
        }
        setSizes(properties);

        Parameters parameters = new Parameters();
        Tls tls = new Tls(settings);
        if (tls.isOn()) {
            GrpcTlsConfig mutual = new GrpcTlsConfig(tls.keyManager(), tls.trustManager(Setting.CLUSTER_TRUST), true);
            GrpcConfigKeys.TLS.setConf(parameters, mutual);
        }
        return new RaftSetUp(RaftGroup.valueOf(GROUP, peers), properties, parameters);
    }

    private static void setTimes(RaftProperties properties) {
        RaftServerConfigKeys.Rpc.setTimeoutMin(properties, millis(750));
        RaftServerConfigKeys.Rpc.setTimeoutMax(properties, millis(1500));
        RaftServerConfigKeys.LeaderElection.setLeaderStepDownWaitTime(properties, millis(2000));
        RaftServerConfigKeys.setStagingTimeout(properties, millis(30_000));
        // By default a node shuts down after a pause of a minute. It can just as well catch up.
        RaftServerConfigKeys.setCloseThreshold(properties, TimeDuration.valueOf(365, TimeUnit.DAYS));
        RaftServerConfigKeys.Log.Appender.setRetryPolicy(properties, "10ms,10, 500ms,2000000000");
        // The coordinator has batched already and waits for each entry.
        RaftServerConfigKeys.Log.Appender.setWaitTimeMin(properties, TimeDuration.ZERO);
        // No request is ever sent twice, so this cache only costs memory.
        RaftServerConfigKeys.RetryCache.setExpiryTime(properties, millis(5000));
        RaftClientConfigKeys.Rpc.setRequestTimeout(properties, millis(3000));
    }

    private static void setSizes(RaftProperties properties) {
        // A record holds 1 MiB of entries and then one more, of up to a frame's 4 MiB.
        RaftServerConfigKeys.Log.Appender.setBufferByteLimit(properties, SizeInBytes.valueOf("6MB"));
        RaftServerConfigKeys.Log.setSegmentSizeMax(properties, SizeInBytes.valueOf("8MB"));
        RaftServerConfigKeys.Log.setSegmentCacheNumMax(properties, 2);
        // Otherwise each commit is followed by a second synced entry that notes it.
        RaftServerConfigKeys.Log.setLogMetadataEnabled(properties, false);
        // A node that is down must not keep the others from cutting their logs.
        RaftServerConfigKeys.Log.setPurgeUptoSnapshotIndex(properties, true);
        RaftServerConfigKeys.Log.setPurgeGap(properties, 1);
        RaftServerConfigKeys.Snapshot.setAutoTriggerEnabled(properties, true);
        RaftServerConfigKeys.Snapshot.setAutoTriggerThreshold(properties, 100_000);
        RaftServerConfigKeys.Snapshot.setRetentionFileNum(properties, 2);
    }

    private static TimeDuration millis(long millis) {
        return TimeDuration.valueOf(millis, TimeUnit.MILLISECONDS);
    }
}
