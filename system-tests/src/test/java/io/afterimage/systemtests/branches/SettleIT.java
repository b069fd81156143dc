package io.afterimage.systemtests.branches;

import static io.afterimage.systemtests.Accounts.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.GlobalTransaction;
import io.afterimage.internal.Step;
import io.afterimage.systemtests.Accounts;
import io.afterimage.testsupport.CoordinatorProcess;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.Base64;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** An operator deals with a confirm that can never succeed, through the coordinator's API. */
@Timeout(240)
class SettleIT {
    private final CoordinatorProcess coordinator = CoordinatorProcess.shared();
    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    @Test
    void theFailureAndTheArgumentsAreShownAndSettlingDeletesTheFenceRow() throws Exception {
        try (ScratchDatabase database = Accounts.create(Database.H2.scratch(), 1);
                Instance app = new Instance(coordinator.address())) {
            LedgerStep tcc = app.step(
                    Step.Kind.TCC, database.name(), app.recorded(database.name(), database.dataSource()), false);
            tcc.inPhaseTwo = connection -> {
                throw new IllegalStateException("card 4111");
            };
            GlobalTransaction transaction = app.open(() -> tcc.take100(1));
            transaction.commit();
            String path = "/api/v1/transactions/" + transaction.xid();
            String branch = path + "/branches/"
                    + database.query("SELECT branch_id FROM afterimage_fence").get(0);

            eventually()
                    .untilAsserted(() -> assertThat(send(path, null))
                            .contains("Confirming TCC", "IllegalStateException")
                            .doesNotContain("card"));
            assertThat(send(branch + "/rows", null)).contains("arguments", "[1]");
            send(branch + "/settle", "{}");

            assertThat(send(path, null)).contains("SETTLED");
            eventually()
                    .until(() ->
                            database.query("SELECT xid FROM afterimage_fence").isEmpty());
            assertThat(Accounts.balances(database)).containsExactly(900);
        }
    }

    private String send(String path, String json) throws Exception {
        String login = "admin:"
                + Files.readString(coordinator.dataDirectory().resolve("admin-password"))
                        .strip();
        HttpRequest.Builder request = HttpRequest.newBuilder(coordinator.http(path))
                .header(
                        "Authorization",
                        "Basic " + Base64.getEncoder().encodeToString(login.getBytes(StandardCharsets.UTF_8)));
        if (json != null) {
            request.header("Content-Type", "application/json").POST(HttpRequest.BodyPublishers.ofString(json));
        }
        HttpResponse<String> response = http.send(request.build(), HttpResponse.BodyHandlers.ofString());
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return response.body();
    }
}
