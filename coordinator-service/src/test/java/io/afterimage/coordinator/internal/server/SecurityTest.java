package io.afterimage.coordinator.internal.server;

import static io.afterimage.coordinator.internal.testing.Messages.hello;
import static io.afterimage.coordinator.internal.testing.Messages.serve;
import static io.afterimage.coordinator.internal.testing.Messages.settings;
import static io.afterimage.protocol.internal.RefusalCode.REFUSAL_CODE_NOT_PERMITTED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.testing.Certificate;
import io.afterimage.coordinator.internal.testing.Servers;
import io.afterimage.coordinator.internal.testing.WireClient;
import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.TlsChannelCredentials;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class SecurityTest {
    private static final String TOKEN = "a-token-of-sixteen-or-more";

    @TempDir
    static Path keys;

    private static Certificate server;
    private static Certificate client;

    private final Servers servers = new Servers();

    @TempDir
    Path directory;

    @BeforeAll
    static void makeCertificates() throws Exception {
        server = Certificate.make(keys, "server", "EC");
        client = Certificate.make(keys, "client", "RSA");
    }

    @AfterEach
    void stop() throws Exception {
        servers.close();
    }

    @Test
    void tlsAndTokensLetInTheirBearersForTheirResources() throws Exception {
        Servers.Running running = servers.start(
                directory.resolve("data"),
                server.serving(
                        "token-file",
                        tokens("\uFEFF# shop\r\n\r\n " + TOKEN + "  stock, order \r\nthe-operators-token *\r\n")));
        ChannelCredentials tls = trustingTheServer().build();

        WireClient shop = connect(running, tls, TOKEN);
        shop.succeed(serve("order"));
        assertThat(shop.ask(serve("account")).getRefusal().getCode()).isEqualTo(REFUSAL_CODE_NOT_PERMITTED);
        connect(running, tls, "the-operators-token").succeed(serve("account"));
        for (String token : List.of("", TOKEN + "x", "*")) {
            assertThat(connect(running, tls, token).welcome().getRefusal().getCode())
                    .isEqualTo(REFUSAL_CODE_NOT_PERMITTED);
        }
        assertThatThrownBy(connect(running, InsecureChannelCredentials.create(), TOKEN)::welcome)
                .hasMessageContaining("UNAVAILABLE");
    }

    @Test
    void mutualTlsLetsInTrustedCertificatesOnly() throws Exception {
        Servers.Running running = servers.start(
                directory,
                server.serving("tls.trust-file", client.file().toString(), "tls.require-client-certificate", "True"));
        assertThat(connect(running, presenting(client), "").welcome().hasRefusal())
                .isFalse();
        for (ChannelCredentials untrusted :
                List.of(presenting(server), trustingTheServer().build())) {
            assertThatThrownBy(connect(running, untrusted, "")::welcome).hasMessageContaining("UNAVAILABLE");
        }
    }

    @Test
    void nodesFormAClusterOnlyWithThoseTheyTrust() throws Exception {
        try (Cluster cluster = new Cluster(directory, "a", "b", "c")) {
            String[] trusted =
                    server.serving("cluster.trust-file", server.file().toString());
            Servers.Running stranger = cluster.start(
                    "c", client.serving("cluster.trust-file", server.file().toString()));
            cluster.start("a", trusted);
            await().during(Duration.ofSeconds(3))
                    .atMost(Duration.ofSeconds(30))
                    .until(() -> cluster.leaders().isEmpty());
            cluster.start("b", trusted);
            assertThat(cluster.awaitLeader()).isIn("a", "b");
            assertThat(stranger.server().notReadyBecause()).contains("not the leader");
        }
    }

    /** Only the settings are read here: nothing listens on this address. */
    @Test
    void beyondLoopbackNeedsTlsAndCredentialsOrPlainWords() throws IOException {
        String tokens = tokens(TOKEN + " *");
        for (String[] open : List.of(new String[0], server.serving(), new String[] {"token-file", tokens})) {
            assertThatThrownBy(() -> settings(Servers.with(List.of("host", "0.0.0.0"), open)))
                    .hasMessageContainingAll("will not listen on 0.0.0.0", "allow-insecure=true");
        }
        for (String[] allowed : List.of(
                server.serving("token-file", tokens),
                server.serving("tls.trust-file", client.file().toString(), "tls.require-client-certificate", "true"),
                new String[] {"allow-insecure", "true"})) {
            assertThat(settings(Servers.with(List.of("host", "0.0.0.0"), allowed))
                            .address(Setting.HOST)
                            .isAnyLocalAddress())
                    .isTrue();
        }
    }

    @Test
    void wrongCredentialsStopTheStartAndAreNotRepeated() throws Exception {
        Certificate mismatched = new Certificate(server.file(), client.key());
        assertThatThrownBy(() -> servers.start(directory, mismatched.serving())).hasMessageContaining("tls.key-file");
        assertThatThrownBy(() -> servers.start(directory, new Certificate(server.key(), server.key()).serving()))
                .hasMessageContaining("tls.certificate-file");
        assertThatThrownBy(() ->
                        settings(server.serving("tls.trust-file", client.file().toString())))
                .hasMessageContaining("also needs afterimage.coordinator.tls.require-client-certificate");
        for (String content : List.of("# none", "too-short *", TOKEN, TOKEN + " a\n" + TOKEN + " b")) {
            assertThatThrownBy(() -> servers.start(directory, "token-file", tokens(content)))
                    .hasMessageContaining("token-file")
                    .hasMessageNotContainingAny(TOKEN, "too-short");
        }
    }

    private String tokens(String content) throws IOException {
        return Files.writeString(directory.resolve("tokens"), content).toString();
    }

    private static TlsChannelCredentials.Builder trustingTheServer() throws IOException {
        return TlsChannelCredentials.newBuilder().trustManager(server.file().toFile());
    }

    private static ChannelCredentials presenting(Certificate own) throws IOException {
        return trustingTheServer()
                .keyManager(own.file().toFile(), own.key().toFile())
                .build();
    }

    private WireClient connect(Servers.Running running, ChannelCredentials credentials, String token) {
        return servers.track(
                new WireClient(running.port(), credentials, hello("test").setToken(token)));
    }
}
