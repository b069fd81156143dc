package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.await;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.GlobalTransaction;
import io.afterimage.RolledBackException;
import io.afterimage.TransactionStatus;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Kind;
import io.afterimage.arquillian.app.Outside;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.rest.Participant;
import io.afterimage.arquillian.rest.ParticipantClient;
import io.afterimage.arquillian.rest.ParticipantServlet;
import io.afterimage.arquillian.site.Archives;
import jakarta.ws.rs.ProcessingException;
import jakarta.ws.rs.client.Client;
import jakarta.ws.rs.client.ClientBuilder;
import jakarta.ws.rs.client.Entity;
import jakarta.ws.rs.client.Invocation;
import jakarta.ws.rs.core.Response;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.Map;
import java.util.concurrent.Future;
import org.eclipse.microprofile.rest.client.RestClientBuilder;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The XID follows a call over HTTP, and does not stay behind. */
public class RestIT extends InContainer {
    private Client client;

    @Deployment
    public static WebArchive deployment() {
        return Archives.application("rest").addPackage(Participant.class.getPackage());
    }

    @BeforeEach
    void connect() {
        client = ClientBuilder.newClient();
    }

    @AfterEach
    void disconnect() {
        client.close();
    }

    private Invocation.Builder request(String path) {
        return client.target(Outside.self((path.startsWith("servlet/") ? "/rest/" : "/rest/api/") + path))
                .request();
    }

    private int post(String action, Row row) {
        try (Response response = request(action + "/" + row.id()).post(Entity.text(""))) {
            return response.getStatus();
        }
    }

    @ParameterizedTest
    @EnumSource
    void bothClientsCarryTheXid(Kind kind) throws Exception {
        Row one = Db.ACCOUNT.row();
        Row other = Db.ACCOUNT.row();
        try (ParticipantClient typed = RestClientBuilder.newBuilder()
                .baseUri(Outside.self("/rest/api"))
                .build(ParticipantClient.class)) {
            Step calls = () -> {
                assertThat(post("take", one)).isEqualTo(204);
                typed.take(other.id());
                assertStored(90, one, other);
            };
            failsWith(
                    Refusal.class,
                    () -> kind.bean().required(() -> {
                        calls.run();
                        Refusal.after();
                    }));
            assertStored(100, one, other);
            kind.bean().required(calls);
            assertStored(90, one, other);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"crash", "refuse", "own", "later-crash", "servlet/start-refuse"})
    void aParticipantsFailureRollsBackAlthoughTheCallerIgnoresIt(String action) {
        Row row = Db.ACCOUNT.row();
        failsWith(
                RolledBackException.class,
                () -> bean.required(() -> assertThat(post(action, row)).isGreaterThanOrEqualTo(400)));
        assertStored(100, row);
    }

    @Test
    void asynchronousClientsCarryItToo() throws Exception {
        Row[] rows = {Db.ACCOUNT.row(), Db.ACCOUNT.row(), Db.ACCOUNT.row()};
        try (ParticipantClient typed = RestClientBuilder.newBuilder()
                .baseUri(Outside.self("/rest/api"))
                .build(ParticipantClient.class)) {
            assertAtomic(
                    () -> {
                        request("take/" + rows[0].id())
                                .async()
                                .post(Entity.text(""))
                                .get(90, SECONDS)
                                .close();
                        request("take/" + rows[1].id())
                                .rx()
                                .post(Entity.text(""))
                                .toCompletableFuture()
                                .get(90, SECONDS)
                                .close();
                        typed.takeLater(rows[2].id())
                                .toCompletableFuture()
                                .get(90, SECONDS)
                                .close();
                    },
                    rows);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"later", "servlet/take", "servlet/start", "servlet/dispatch"})
    void servletsAndAsynchronousParticipantsJoin(String action) throws Exception {
        Row row = Db.ACCOUNT.row();
        assertAtomic(() -> assertThat(post(action, row)).isEqualTo(200), row);
    }

    private void assertAtomic(Step calls, Row... rows) throws Exception {
        assertThatThrownBy(() -> bean.required(() -> {
                    calls.run();
                    assertStored(90, rows);
                    Refusal.after();
                }))
                .isInstanceOf(Refusal.class);
        assertStored(100, rows);
        bean.required(calls);
        assertStored(90, rows);
    }

    @Test
    void aServletsFailureCountsBeforeItReturns() throws Exception {
        Row row = Db.ACCOUNT.row();
        failsWith(
                RolledBackException.class,
                () -> bean.required(() -> {
                    Future<Response> answer =
                            request("servlet/linger/" + row.id()).async().post(Entity.text(""));
                    await(TransactionStatus.ROLLBACK_ONLY, manager.current().orElseThrow()::status);
                    assertThat(ParticipantServlet.RETURN.offer("now", 5, SECONDS))
                            .as("the servlet was still running")
                            .isTrue();
                    answer.get(90, SECONDS).close();
                }));
        assertStored(100, row);
    }

    @Test
    void aChangeWithNoAnswerRollsBackAlthoughTheCallerIgnoresIt() throws Exception {
        Row row = Db.ACCOUNT.row();
        try (Socket notListening = new Socket()) {
            notListening.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            Invocation.Builder request = client.target("http://127.0.0.1:" + notListening.getLocalPort())
                    .request();
            RolledBackException outcome = failsWith(
                    RolledBackException.class,
                    () -> bean.required(() -> {
                        row.add(-10);
                        failsWith(ProcessingException.class, () -> request.post(Entity.text("")));
                    }));
            assertThat(outcome).hasMessageContaining("no answer");
            assertStored(100, row);

            bean.required(() -> {
                row.add(-10);
                failsWith(ProcessingException.class, request::get);
            });
            assertStored(90, row);
        }
    }

    @Test
    void aToleratedFailureAndAFailedQueryDoNot() throws Exception {
        Row row = Db.ACCOUNT.row();
        bean.required(() -> {
            assertThat(post("tolerate", row)).isEqualTo(422);
            try (Response response = request("missing").get()) {
                assertThat(response.getStatus()).isEqualTo(404);
            }
        });
        assertStored(90, row);
    }

    @Test
    void aResourceMethodBeginsItsOwnTransaction() {
        Row row = Db.ACCOUNT.row();
        assertThat(post("own", row)).isEqualTo(422);
        assertStored(100, row);
    }

    @Test
    void noXidStaysOnAThreadOrAConnection() throws Exception {
        Row row = Db.ACCOUNT.row();
        // More rounds than the server has threads.
        for (int round = 0; round < 12; round++) {
            failsWith(
                    RolledBackException.class,
                    () -> bean.required(() -> {
                        assertThat(request("xid").get(String.class)).isEqualTo(xid());
                        bean.notSupported(() ->
                                assertThat(request("xid").get(String.class)).isEqualTo("none"));
                        post("crash", row);
                    }));
            assertThat(post("forget", row)).isEqualTo(204);
            await(100, row::stored);
            for (int call = 0; call < 3; call++) {
                assertThat(request("xid").get(String.class)).isEqualTo("none");
            }
        }
        assertThat(post("take", row)).isEqualTo(204);
        assertStored(90, row);
    }

    @Test
    void aBadXidIsRefusedAndNothingIsWritten() {
        Row row = Db.ACCOUNT.row();
        GlobalTransaction finished = manager.begin();
        finished.export();
        finished.commit();
        Map.of("<b>no</b>", 400, "0".repeat(26), 409, finished.xid(), 409).forEach((xid, status) -> {
            try (Response response =
                    request("take/" + row.id()).header("Afterimage-Xid", xid).post(Entity.text(""))) {
                assertThat(response.getStatus()).isEqualTo(status);
                assertThat(response.getMediaType().getSubtype()).isEqualTo("plain");
                assertThat(response.readEntity(String.class)).isNotBlank();
            }
        });
        assertStored(100, row);
    }
}
