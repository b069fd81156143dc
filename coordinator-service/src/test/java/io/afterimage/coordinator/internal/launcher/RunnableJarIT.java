package io.afterimage.coordinator.internal.launcher;

import static io.afterimage.coordinator.internal.testing.Messages.STOCK;
import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.done;
import static io.afterimage.coordinator.internal.testing.Messages.hello;
import static io.afterimage.coordinator.internal.testing.Messages.rollback;
import static io.afterimage.coordinator.internal.testing.Messages.serve;
import static io.afterimage.coordinator.internal.testing.Messages.trying;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLED_BACK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.afterimage.coordinator.internal.journal.FileJournal;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Tls;
import io.afterimage.coordinator.internal.testing.Certificate;
import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.coordinator.internal.testing.WireClient;
import io.afterimage.protocol.internal.Reply;
import io.grpc.ChannelCredentials;
import io.grpc.TlsChannelCredentials;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RunnableJarIT {
    @TempDir
    Path directory;

    @Test
    void survivesAKillDrainsOnATermAndLeavesNothingBehind() throws Exception {
        try (JarRun first = new JarRun(directory, "prot", "1")) {
            first.awaitReady();
            assertThat(first.output()).contains("afterimage.coordinator.prot is not a setting");
            assertThat(first.process.descendants()).isEmpty();
            try (WireClient client = new WireClient(first.port)) {
                client.succeed(branch(1, 7, write("a")).setBegin(client.begin(1)));
                client.succeed(commit(2).setBegin(client.begin(2)));
            }
            try (JarRun rival = new JarRun(directory)) {
                assertThat(rival.failure()).contains("afterimage-data is in use by another coordinator");
            }
            assertThat(unpacked()).hasSize(1);
        }
        String password = Files.readString(directory.resolve("afterimage-data/admin-password"));
        try (JarRun second = new JarRun(directory, "drain-timeout", "1m")) {
            second.awaitReady();
            assertThat(unpacked()).hasSize(1);
            try (WireClient client = new WireClient(second.port)) {
                assertThat(client.statusOf(2)).isEqualTo(STATUS_COMMITTED);
                assertThat(client.ask(trying(0, write("a")))
                                .getRefusal()
                                .getConflict()
                                .getHolderXid())
                        .isEqualTo(xid(1));
                client.succeed(serve(STOCK));

                second.process.destroy();
                AtomicLong next = new AtomicLong(10);
                await().atMost(Duration.ofSeconds(60))
                        .until(() -> client.ask(
                                        client.begin(next.incrementAndGet()).setTimeoutMillis(1))
                                .getRefusal()
                                .getMessage()
                                .contains("stopping"));
                CompletableFuture<Reply> end = client.send(rollback(1).setWaitMillis(60_000));
                client.succeed(done(client.nextOrder().getFinishBranch()));
                assertThat(WireClient.within(end).getState().getStatus()).isEqualTo(STATUS_ROLLED_BACK);
                second.awaitExit();
                assertThat(directory.resolve("afterimage-data/admin-password")).hasContent(password);
                assertThat(second.output()).contains("admin-password").doesNotContain(password.strip());
            }
        }
        assertThat(unpacked()).isEmpty();
    }

    @Test
    void aSecuredNodeOfAClusterServesGrpcAndHealthOverMutualTls() throws Exception {
        Certificate certificate = Certificate.make(directory, "node", "EC");
        String trusted = certificate.file().toString();
        String[] settings = certificate.serving(
                "tls.trust-file",
                trusted,
                "tls.require-client-certificate",
                "true",
                "tls.require-http-certificate",
                "true",
                "cluster.trust-file",
                trusted,
                "cluster.node",
                "a",
                "cluster.peers",
                "a=127.0.0.1:" + io.afterimage.testsupport.Ports.free());
        Tls tls = new Tls(Messages.settings(settings));
        try (JarRun run = new JarRun(directory, settings)) {
            run.awaitReady("https", https(tls, tls.keyManager()));
            assertThatThrownBy(() -> run.readiness("https", https(tls))).isInstanceOf(IOException.class);
            assertThatThrownBy(() -> run.readiness("http", connection -> {})).isInstanceOf(IOException.class);
            ChannelCredentials credentials = TlsChannelCredentials.newBuilder()
                    .keyManager(tls.keyManager())
                    .trustManager(tls.trustManager(Setting.TLS_TRUST))
                    .build();
            try (WireClient client = new WireClient(run.port, credentials, hello("test"))) {
                assertThat(client.ask(commit(1).setBegin(client.begin(1)))
                                .getState()
                                .getStatus())
                        .isEqualTo(STATUS_COMMITTED);
            }
        }
    }

    @Test
    void aDamagedJournalEndsTheProcess() throws Exception {
        Path journal = Files.createDirectory(directory.resolve("elsewhere")).resolve(FileJournal.FILE);
        Files.writeString(journal, "something else entirely, and long enough");
        try (JarRun run = new JarRun(directory, "data-dir", "elsewhere")) {
            assertThat(run.failure()).contains(journal.toRealPath() + " is damaged at offset 0");
        }
        assertThat(unpacked()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"port", "http-port"})
    void aTakenPortEndsTheProcess(String setting) throws Exception {
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                JarRun run = new JarRun(directory, setting, Integer.toString(taken.getLocalPort()))) {
            assertThat(run.failure()).contains(":" + taken.getLocalPort(), "afterimage.coordinator." + setting);
        }
    }

    @Test
    void aBadSettingEndsTheProcess() throws Exception {
        try (JarRun run = new JarRun(directory, "limit.locks", "many")) {
            assertThat(run.failure()).contains("afterimage.coordinator.limit.locks", "'many'", "a whole number");
        }
    }

    private static Consumer<HttpURLConnection> https(Tls tls, KeyManager... keys) throws GeneralSecurityException {
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys, new TrustManager[] {tls.trustManager(Setting.TLS_TRUST)}, null);
        return connection -> ((HttpsURLConnection) connection).setSSLSocketFactory(context.getSocketFactory());
    }

    private List<Path> unpacked() throws IOException {
        try (Stream<Path> files = Files.list(directory.resolve("tmp"))) {
            return files.toList();
        }
    }
}
