package io.afterimage.coordinator.internal.core;

import static io.afterimage.coordinator.internal.testing.Messages.STOCK;
import static io.afterimage.coordinator.internal.testing.Messages.begin;
import static io.afterimage.coordinator.internal.testing.Messages.branch;
import static io.afterimage.coordinator.internal.testing.Messages.commit;
import static io.afterimage.coordinator.internal.testing.Messages.done;
import static io.afterimage.coordinator.internal.testing.Messages.forgotten;
import static io.afterimage.coordinator.internal.testing.Messages.hello;
import static io.afterimage.coordinator.internal.testing.Messages.holding;
import static io.afterimage.coordinator.internal.testing.Messages.inquire;
import static io.afterimage.coordinator.internal.testing.Messages.message;
import static io.afterimage.coordinator.internal.testing.Messages.rollback;
import static io.afterimage.coordinator.internal.testing.Messages.serve;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLBACK_ONLY;
import static io.afterimage.protocol.internal.Status.STATUS_ROLLING_BACK;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Message;
import io.afterimage.coordinator.internal.testing.Log;
import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchesForgotten;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.MarkRollbackOnly;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Stance;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What the core lets in: greetings, malformed messages, limits and permissions. */
class AdmissionTest extends CoreFixture {
    @Test
    void aStreamStartsWithHelloInACommonVersion() {
        Client rude = new Client();
        rude.send(inquire(1));
        Client future = new Client();
        future.send(hello("future").setLowestVersion(2).setHighestVersion(3));
        Client flexible = new Client();
        flexible.send(hello("flexible").setHighestVersion(3));
        Client silent = new Client();
        pass(10_000);

        assertThat(rude.welcome().getRefusal().getCode()).isEqualTo(RefusalCode.REFUSAL_CODE_MALFORMED);
        assertThat(future.welcome().getRefusal().getCode()).isEqualTo(RefusalCode.REFUSAL_CODE_UNSUPPORTED_VERSION);
        assertThat(flexible.welcome().getVersion()).isEqualTo(1);
        assertThat(Stream.of(rude, future, flexible, silent).map(each -> each.closed))
                .containsExactly(true, true, false, true);
    }

    @Test
    void aStrangerWarnsAndOrdersNothingForWhatItNeverSaw() {
        String former = client.welcome().getCoordinatorId();
        begin(1, 2);
        send(branch(1, 1));
        send(branch(2, 1));
        send(commit(1));
        journal.records.clear();
        now++;
        start();
        try (Log log = new Log()) {
            new Client().send(hello("shop").setKnownCoordinatorId(former));
            assertThat(log.lines())
                    .singleElement()
                    .asString()
                    .contains(former, client.welcome().getCoordinatorId());
        }
        send(commit(2)).isRefused("UNKNOWN_TRANSACTION");
        pass(120_000);
        assertThat(client.received).noneMatch(message -> message.hasFinishBranch() || message.hasForgetBranches());
    }

    @Test
    void aMalformedRequestChangesNothing() {
        int records = journal.records.size();
        Begin.Builder begin = Messages.begin(1, now);
        List<Message.Builder> malformed = List.of(
                begin.clone().setXid("short"),
                begin.clone().setXid("u".repeat(26)),
                begin.clone().clearInitiatorKey(),
                begin.clone().setSentAtMillis(Long.MAX_VALUE),
                branch(2, 1).setBegin(begin),
                branch(0, 1),
                branch(1, 1).setBegin(begin).setResource(""),
                branch(1, 1).setBegin(begin).setResource("two\nlines"),
                branch(1, 1).setBegin(begin).setStanceValue(99),
                branch(1, 1).setBegin(begin).setStance(Stance.STANCE_TURN),
                holding(1).setBegin(begin).setBranch(Branch.newBuilder().setKindValue(99)),
                holding(1, write("a"), write("v".repeat(41))).setBegin(begin),
                holding(1, write("a").toBuilder().setModeValue(99).build()).setBegin(begin),
                holding(1, write("a").toBuilder().setTable("t".repeat(5000)).build())
                        .setBegin(begin),
                serve("r".repeat(201)),
                hello("again"));
        malformed.forEach(request -> send(request).isRefused("MALFORMED"));
        assertThat(journal.records).hasSize(records);
    }

    @Test
    void aClientsWordsAreBoundedAndStayOnOneLine() {
        send(Messages.begin(1, now).setName("one\r\ntwo\u001b[2J" + "\uD83D\uDE00".repeat(500)));
        assertThat(stateOf(1).getName())
                .startsWith("one  two [2J")
                .endsWith("\uD83D\uDE00...")
                .hasSizeLessThanOrEqualTo(200);
    }

    @Test
    void serveWarnsOfNamesAndDatabasesThatDoNotMatch() {
        assertThat(send(serve(STOCK).setDatabaseId("one")).reply().getWarningsList())
                .isEmpty();
        assertThat(serving("twin")
                        .send(serve(STOCK).setDatabaseId("one"))
                        .reply()
                        .getWarningsList())
                .isEmpty();
        assertThat(serving("moved")
                        .send(serve(STOCK).setDatabaseId("two"))
                        .reply()
                        .getWarnings(0))
                .contains("stock names two different databases", "moved", "shop");
        assertThat(serving("alias")
                        .send(serve("items").setDatabaseId("one"))
                        .reply()
                        .getWarnings(0))
                .contains("items", "stock", "the same database");
    }

    @Test
    void eachLimitNamesItsSettingAndLiftsWhenThereIsRoom() {
        start(
                "limit.transactions",
                "3",
                "limit.branches",
                "1",
                "limit.locks",
                "4",
                "limit.waiters",
                "1",
                "limit.undo-backlog",
                "1");
        begin(1, 2, 3);
        assertLimit(Messages.begin(4, now), "limit.transactions");
        send(branch(1, 1, write("a", "b"))).isGranted();
        assertLimit(branch(1, 2), "limit.branches");
        assertLimit(holding(1, write("c", "d", "e")), "limit.locks");
        Call waiter = send(holding(2, write("a"))).isWaiting();
        assertLimit(holding(3, write("a")), "limit.waiters");

        send(commit(1));
        waiter.isGranted();
        assertLimit(branch(2, 1), "limit.undo-backlog");
        pass(200);
        send(forgotten(client.forgets().get(0)));
        begin(4);
        send(branch(4, 1, write("c", "d"))).isGranted();
        send(holding(3, write("a"))).isWaiting();
    }

    @Test
    void clientsAreLimitedToo() {
        start("limit.clients", "1");
        assertThat(serving("second").welcome().getRefusal().getMessage()).contains("limit.clients");
        client.disconnect();
        assertThat(serving("third").closed).isFalse();
    }

    @Test
    void aTokenIsConfinedToItsResources() {
        access = token -> token.isEmpty() ? STOCK::equals : token.equals("bank's") ? "account"::equals : null;
        start();
        Client unknown = new Client();
        unknown.send(hello("unknown").setToken("wrong"));
        assertThat(unknown.welcome().getRefusal().getCode()).isEqualTo(RefusalCode.REFUSAL_CODE_NOT_PERMITTED);
        assertThat(unknown.welcome().getCoordinatorId()).isEmpty();

        Client bank = new Client();
        bank.send(hello("bank").setToken("bank's"));
        begin(1);
        send(branch(1, 1));
        bank.send(serve(STOCK)).isRefused("NOT_PERMITTED");
        bank.send(holding(1, write("a"))).isRefused("NOT_PERMITTED");
        bank.send(holding(1, write("a")).setResource("account")).isGranted();
        send(rollback(1));
        bank.send(done(client.order())).isRefused("NOT_PERMITTED");
        bank.send(BranchesForgotten.newBuilder().setResource(STOCK)).isRefused("NOT_PERMITTED");
        assertThat(stateOf(1).getStatus()).isEqualTo(STATUS_ROLLING_BACK);
    }

    private void assertLimit(Message.Builder request, String setting) {
        assertThat(send(request).isRefused("LIMIT").getMessage()).contains("afterimage.coordinator." + setting);
    }

    @Test
    void aClientThatAsksForTooMuchInOneRoundIsDisconnected() {
        begin(1);
        send(MarkRollbackOnly.newBuilder().setXid(xid(1)).setReason("r".repeat(500)));
        Client other = serving("other");
        ClientMessage question = message(0, inquire(1));
        round(() -> LongStream.range(100, 100_000)
                .forEach(id -> core.receive(
                        client.session, question.toBuilder().setRequestId(id).build())));

        assertThat(client.closed).isTrue();
        new Call(client, 30_000).says(STATUS_ROLLBACK_ONLY);
        new Call(client, 40_000).isWaiting();
        other.send(inquire(1)).says(STATUS_ROLLBACK_ONLY);
    }
}
