package io.afterimage.operationstests;

import static io.afterimage.operationstests.Caller.OPERATOR;
import static io.afterimage.operationstests.Caller.VIEWER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.TransactionOptions;
import io.afterimage.operationstests.Caller.Answer;
import io.afterimage.protocol.internal.BranchKind;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ApiIT {
    private final Site site = Site.get();

    @Test
    void aBlockedRollbackIsSignalledFoundReadAndRestored() throws Exception {
        DirtyWrite dirty = DirtyWrite.cause();
        await().atMost(Site.PATIENCE)
                .untilAsserted(() -> assertThat(site.webhookEvents)
                        .anyMatch(
                                event -> event.get("id").getAsString().startsWith("rollback.blocked/" + dirty.xid())));
        assertThat(new Caller("none").get("/metrics").body())
                .containsPattern("\nafterimage_coordinator_blocked_transactions [1-9]");
        assertThat(VIEWER.get("troubles").each("items", "transaction.xid")).contains(dirty.xid());
        assertThat(VIEWER.get("transactions?status=Blocked&resource=stock").each("items", "name"))
                .contains(dirty.name());
        assertThat(VIEWER.get(dirty.path()).each("branches", "kind", "resource", "application", "state"))
                .containsExactly("AT stock shop BLOCKED");

        Answer rows = OPERATOR.get(dirty.branchPath() + "/rows");
        assertThat(rows.each("rows", "key", "conflicts")).containsExactly("id=1 true", "id=2 false");
        assertThat(rows.each("rows.0.columns", "name", "before", "after", "present", "conflicts"))
                .contains("quantity 10 8 424242 true");
        assertThat(rows.at("rows.0.columns.2.before")).isNull();

        String branch = dirty.branchPath();
        assertThat(OPERATOR.post(branch + "/retry").outcome()).isEqualTo("409 FAILED");
        assertThat(OPERATOR.post(branch + "/restore").outcome()).isEqualTo("400 MALFORMED");
        dirty.setFirstRow(777_777);
        for (String way : List.of("retry", "keep", "restore")) {
            assertThat(OPERATOR.post(branch + "/" + way, "fingerprint", rows.at("fingerprint"))
                            .outcome())
                    .isEqualTo("409 CHANGED");
        }
        assertThat(dirty.quantities()).containsExactly("777777", "18");

        String current = OPERATOR.get(branch + "/rows").at("fingerprint");
        assertThat(OPERATOR.post(branch + "/restore", "fingerprint", current, "comment", "déjà vu")
                        .outcome())
                .isEqualTo("200");
        dirty.assertEndedWith("10", "20");
        assertThat(OPERATOR.post(branch + "/keep", "fingerprint", current).outcome())
                .isEqualTo("409 WRONG_STATE");
        assertThat(VIEWER.get("actions?xid=" + dirty.xid()).each("items", "user", "verb", "result", "comment"))
                .containsExactly(
                        "zoë RESTORE DONE déjà vu",
                        "zoë RESTORE CHANGED ",
                        "zoë KEEP CHANGED ",
                        "zoë RETRY CHANGED ",
                        "zoë RETRY FAILED ");
        assertThat(site.coordinator.output() + site.webhookEvents)
                .contains(dirty.xid())
                .doesNotContainPattern("\\b(424242|777777)\\b");
    }

    @Test
    void theHolderThatOthersWaitForCanBeRolledBack() throws Exception {
        GlobalTransactionManager transactions = site.application.transactions();
        site.database.execute("CREATE TABLE seat (id int PRIMARY KEY, taken int)", "INSERT INTO seat VALUES (1, 0)");
        GlobalTransaction holder = transactions.begin(TransactionOptions.named("holder"));
        site.write("UPDATE seat SET taken = taken + 1");
        FutureTask<Void> waiter = new FutureTask<>(() -> {
            GlobalTransaction next =
                    transactions.begin(TransactionOptions.named("waiter").withLockTimeout(Site.PATIENCE));
            site.write("UPDATE seat SET taken = taken + 10");
            next.commit();
            return null;
        });
        new Thread(waiter).start();

        await().atMost(Site.PATIENCE)
                .untilAsserted(
                        () -> assertThat(VIEWER.get("waits").each("items", "name", "key.table", "waitsFor.0.xid"))
                                .containsExactly("waiter seat " + holder.xid()));
        assertThat(VIEWER.get("locks?resource=stock&table=seat").each("items", "name", "mode", "count"))
                .containsExactly("holder WRITE 1");

        assertThat(OPERATOR.post("transactions/" + holder.xid().toLowerCase(Locale.ROOT) + "/rollback")
                        .outcome())
                .isEqualTo("200");
        assertThatThrownBy(holder::commit).hasMessageContaining("Operator zoë");
        waiter.get();
        assertThat(site.database.query("SELECT taken FROM seat")).containsExactly("10");
    }

    @ParameterizedTest
    @EnumSource(names = {"BRANCH_KIND_AT", "BRANCH_KIND_TCC", "BRANCH_KIND_SAGA", "BRANCH_KIND_XA"})
    void aBranchWhoseApplicationIsGoneCanBePausedAndSettled(BranchKind kind) throws Exception {
        String path = "transactions/" + Crowd.open("gone", kind, 1);
        assertThat(OPERATOR.post(path + "/pause").outcome()).isEqualTo("409 WRONG_STATE");
        OPERATOR.post(path + "/rollback");
        await().atMost(Site.PATIENCE)
                .until(() -> VIEWER.get(path).at("branches.0.state").equals("FAILING"));
        String branch = path + "/branches/" + VIEWER.get(path).at("branches.0.id");
        assertThat(VIEWER.get("overview").each("resources", "name", "instances"))
                .contains("gone []", "stock [\"shop\"]");
        assertThat(OPERATOR.post(branch + "/retry").outcome()).isEqualTo("503 UNAVAILABLE");

        OPERATOR.post(path + "/pause");
        assertThat(VIEWER.get(path).at("paused")).isEqualTo("true");
        OPERATOR.post(path + "/resume");
        assertThat(VIEWER.get(path).at("paused")).isEqualTo("false");

        assertThat(OPERATOR.post(branch + "/settle").outcome()).isEqualTo("200");
        assertThat(VIEWER.get(path).at("status")).isEqualTo("ROLLED_BACK");
        assertThat(VIEWER.get(path).at("branches.0.state")).isEqualTo("SETTLED");
    }

    @ParameterizedTest
    @CsvSource({
        "transactions?limit=1001, 400, from 1 to 1000",
        "transactions?offset=-1, 400, offset",
        "locks?limit=ten, 400, 'ten'",
        "transactions?status=stuck, 400, BLOCKED",
        "transactions/123, 400, 26 letters",
        "actions?xid=%3Cb%3E, 400, 26 letters",
        "transactions/ZZZZZZZZZZZZZZZZZZZZZZZZZZ, 404, never begun",
        "transactions/ZZZZZZZZZZZZZZZZZZZZZZZZZZ/branches/x/rows, 400, id of a branch",
        "nothing, 404, /openapi"
    })
    void aWrongAddressIsExplained(String path, int status, String explanation) {
        Answer answer = OPERATOR.get(path);
        assertThat(answer.status()).isEqualTo(status);
        assertThat(answer.at("message")).contains(explanation);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{",
                "[]",
                "{} {}",
                "{\"fingerprnt\": \"x\"}",
                "{\"comment\": {}}",
                "{\"comment\": \"a\", \"comment\": \"b\"}"
            })
    void aWrongBodyIsExplained(String body) {
        Answer answer = OPERATOR.send("POST", "transactions/" + "Z".repeat(26) + "/pause", body);
        assertThat(answer.status()).isEqualTo(400);
        assertThat(answer.at("message")).contains("fingerprint and comment");
    }

    @Test
    void openApiDescribesThePathsAndTheirTypes() {
        Answer openApi = new Caller("none").get("/openapi?format=JSON");
        assertThat(openApi.at("paths"))
                .contains("/api/v1/transactions/{xid}/branches/{branch}/rows", "/api/v1/locks")
                .doesNotContain("session");
        assertThat(openApi.at("components.schemas"))
                .contains("\"BLOCKED\"", "\"existedBefore\"", "\"leaderAddress\"", "\"p99Millis\"");
    }

    @Test
    void aHundredThousandOpenTransactionsLeaveEveryViewQuick() throws Exception {
        Crowd.gather();
        assertThat(Long.parseLong(VIEWER.get("overview").at("open"))).isGreaterThanOrEqualTo(100_000);
        Answer last = VIEWER.get("transactions?q=CROWD&status=open&offset=99990");
        assertThat(last.at("total")).isEqualTo("100000");
        assertThat(last.each("items", "name")).hasSize(10);

        for (String view : List.of(
                "overview",
                "transactions",
                "transactions?q=nothing",
                "transactions?resource=crowd&offset=99950",
                "locks",
                "troubles")) {
            // The best of several, and a wide bound, so that a busy machine does not matter.
            long millis =
                    IntStream.range(0, 5).mapToLong(i -> millisOf(view)).min().orElseThrow();
            System.out.println("With 100,000 open: " + view + " in " + millis + " ms");
            assertThat(millis).as(view).isLessThan(5000);
        }
    }

    private static long millisOf(String view) {
        long start = System.nanoTime();
        assertThat(VIEWER.get(view).status()).isEqualTo(200);
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
    }
}
