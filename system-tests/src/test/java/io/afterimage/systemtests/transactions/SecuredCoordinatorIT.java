package io.afterimage.systemtests.transactions;

import static io.afterimage.systemtests.Accounts.balances;
import static io.afterimage.systemtests.Accounts.eventually;
import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.afterimage.CoordinatorUnavailableException;
import io.afterimage.Propagation;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.Ports;
import io.afterimage.testsupport.ScratchDatabase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Clients of a coordinator that demands mutual TLS and a token. */
@Timeout(240)
class SecuredCoordinatorIT {
    private static final String TOKEN = UUID.randomUUID().toString();

    @TempDir
    static Path directory;

    private static CoordinatorProcess coordinator;

    @BeforeAll
    static void startCoordinator() throws Exception {
        makeCertificate("coordinator");
        makeCertificate("shop");
        coordinator = CoordinatorProcess.notStarted(Map.of(
                "afterimage.coordinator.tls.certificate-file", file("coordinator.crt"),
                "afterimage.coordinator.tls.key-file", file("coordinator.key"),
                "afterimage.coordinator.tls.trust-file", file("shop.crt"),
                "afterimage.coordinator.tls.require-client-certificate", "true",
                "afterimage.coordinator.token-file",
                        Files.writeString(directory.resolve("tokens"), TOKEN + " stock\n")
                                .toString()));
        coordinator.launch();
        try (Afterimage admitted = connect()) {
            eventually()
                    .ignoreException(CoordinatorUnavailableException.class)
                    .untilAsserted(() -> admitted.transactions().begin().commit());
        }
    }

    @AfterAll
    static void stopCoordinator() {
        coordinator.close();
    }

    /** With every setting right but for those given. */
    private static Afterimage connect(String... changes) {
        Stream<String> right = Stream.of(
                "afterimage.client.token", TOKEN,
                "afterimage.client.tls.trust-file", file("coordinator.crt"),
                "afterimage.client.tls.certificate-file", file("shop.crt"),
                "afterimage.client.tls.key-file", file("shop.key"));
        return Clients.connectTo(
                coordinator.address(), Stream.concat(right, Stream.of(changes)).toArray(String[]::new));
    }

    @Test
    void aTokenOpensItsOwnResourcesAndNoOthers() throws SQLException {
        try (ScratchDatabase stock = Accounts.create(Database.H2.scratch(), 1);
                ScratchDatabase payroll = Accounts.create(Database.H2.scratch(), 1);
                Afterimage client = connect()) {
            DataSource own = client.dataSource("stock", stock.dataSource());
            DataSource foreign = client.dataSource("payroll", payroll.dataSource());
            client.transactions().call(Propagation.REQUIRED, () -> update(own, take100(1)));

            assertThatExceptionOfType(SQLException.class)
                    .isThrownBy(() -> client.transactions()
                            .call(Propagation.REQUIRED, () -> update(own, take100(1)) + update(foreign, take100(1))))
                    .withMessageContaining("payroll")
                    .matches(refused -> refused.getSQLState().equals("42501"));
            assertThat(balances(stock)).containsExactly(900);
            assertThat(balances(payroll)).containsExactly(1000);
        }
    }

    @Test
    void aClientThatIsSetUpWronglyIsToldWhatToLookAt() {
        assertRefused("token", "afterimage.client.token", "not-" + TOKEN);
        assertRefused("afterimage.client.tls", "afterimage.client.tls.enabled", "false");
        assertRefused("afterimage.client.tls", "afterimage.client.tls.trust-file", file("shop.crt"));
        assertRefused(
                "afterimage.client.tls",
                "afterimage.client.tls.certificate-file",
                "",
                "afterimage.client.tls.key-file",
                "");
        assertRefused("localhost", "afterimage.coordinator.addresses", "localhost:" + coordinator.port());
    }

    private static void assertRefused(String hint, String... changes) {
        try (Afterimage client = connect(changes)) {
            assertThatExceptionOfType(CoordinatorUnavailableException.class)
                    .isThrownBy(client.transactions()::begin)
                    .withMessageContaining(hint)
                    .withMessageNotContaining(TOKEN);
        }
    }

    private static String file(String name) {
        return directory.resolve(name).toString();
    }

    /** Self-signed, for the loopback address and no name. */
    private static void makeCertificate(String name) throws Exception {
        String options = "-genkeypair -keyalg EC -alias it -dname CN=" + name + " -ext SAN=ip:" + Ports.LOOPBACK
                + " -storepass " + TOKEN + " -keystore " + name;
        List<String> command = new ArrayList<>(List.of(options.split(" ")));
        command.add(
                0, Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
        assertThat(new ProcessBuilder(command)
                        .directory(directory.toFile())
                        .start()
                        .waitFor())
                .isZero();
        KeyStore store = KeyStore.getInstance(directory.resolve(name).toFile(), TOKEN.toCharArray());
        writePem(name + ".crt", "CERTIFICATE", store.getCertificate("it").getEncoded());
        writePem(
                name + ".key",
                "PRIVATE KEY",
                store.getKey("it", TOKEN.toCharArray()).getEncoded());
    }

    private static void writePem(String name, String label, byte[] content) throws IOException {
        Files.write(
                directory.resolve(name),
                List.of(
                        "-----BEGIN " + label + "-----",
                        Base64.getMimeEncoder().encodeToString(content),
                        "-----END " + label + "-----"));
    }
}
