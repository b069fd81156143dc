package io.afterimage.coordinator.internal.testing;

import static io.afterimage.coordinator.internal.testing.Messages.ACTION;
import static io.afterimage.coordinator.internal.testing.Messages.KEY;
import static io.afterimage.coordinator.internal.testing.Messages.STOCK;
import static io.afterimage.coordinator.internal.testing.Messages.rows;
import static io.afterimage.coordinator.internal.testing.Messages.write;
import static io.afterimage.coordinator.internal.testing.Messages.xid;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_SAGA;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_TCC;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_XA;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_EXCLUSIVE;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_REFERENCE;
import static io.afterimage.protocol.internal.Status.STATUS_BLOCKED;
import static io.afterimage.protocol.internal.Status.STATUS_COMMITTED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.core.Policy;
import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.RegisteredBranch;
import io.afterimage.coordinator.internal.ledger.Site;
import io.afterimage.coordinator.internal.ledger.Stored.Acted;
import io.afterimage.coordinator.internal.ledger.Stored.Ending;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.protocol.internal.BranchKey;
import io.afterimage.protocol.internal.LockGroup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * What the first release stored, in each format. The files are never written again: every later release must open them.
 * They hold one state, part snapshot and part later records, with every kind of entry.
 */
public final class Samples {
    public static final Path DIRECTORY = Path.of("src/test/samples/v1");

    private Samples() {}

    public static String[] databaseRows(boolean mariaDb) throws IOException {
        return Files.readAllLines(DIRECTORY.resolve("database.sql")).stream()
                .map(sql -> mariaDb ? sql.replaceAll("decode\\(('\\w+'), 'hex'\\)", "UNHEX($1)") : sql)
                .toArray(String[]::new);
    }

    public static void assertHoldsTheSample(List<ByteString> records) throws IOException {
        Ledger ledger = Policy.of(Messages.settings()).newLedger();
        for (ByteString record : records) {
            ledger.replay(record);
        }
        assertThat(ledger.coordinatorId()).hasSize(26);
        assertThat(ledger.outcomes().find(xid(1)).getStatus()).isEqualTo(STATUS_COMMITTED);
        assertThat(ledger.outcomes().find(xid(5)).getTimedOut()).isTrue();
        assertThat(ledger.backlog().next(new Site(STOCK, "database one"), 10))
                .containsExactly(
                        BranchKey.newBuilder().setXid(xid(1)).setBranchId(12).build());

        Transaction active = ledger.find(xid(2));
        assertThat(active.name()).isEqualTo("tx2");
        assertThat(active.isInitiator(KEY)).isTrue();
        List<LockGroup> locks = new ArrayList<>();
        ledger.locks().export(active.owner(), (resource, group) -> locks.add(group));
        assertThat(locks).containsExactly(write("a"), rows(LOCK_MODE_REFERENCE, "p"), rows(LOCK_MODE_EXCLUSIVE, "x"));

        assertThat(ledger.find(xid(3)).doomedBecause()).isEqualTo("no stock");
        Transaction blocked = ledger.find(xid(4));
        assertThat(blocked.state().getStatus()).isEqualTo(STATUS_BLOCKED);
        assertThat(blocked.branches())
                .filteredOn(branch -> !branch.isFinished())
                .extracting(RegisteredBranch::id)
                .containsExactly(41L, 42L);
        assertThat(blocked.unfinished(42).blockedBy()).isEqualTo("item.price changed");
        assertThat(blocked.isPaused()).isTrue();
        assertThat(blocked.branches().get(2).ending()).isEqualTo(Ending.ENDING_AS_DECIDED);

        Transaction mixed = ledger.find(xid(6));
        assertThat(mixed.initiator()).isEqualTo("shop");
        assertThat(mixed.branches())
                .extracting(RegisteredBranch::kind, RegisteredBranch::action, RegisteredBranch::isPending)
                .containsExactly(
                        tuple(BRANCH_KIND_TCC, ACTION, false),
                        tuple(BRANCH_KIND_SAGA, ACTION, false),
                        tuple(BRANCH_KIND_XA, ACTION, false),
                        tuple(BRANCH_KIND_XA, ACTION, true));

        assertThat(ledger.outcomes().ended(xid(1)).shape().resources()).containsExactly(STOCK);
        assertThat(ledger.actions().newestFirst())
                .extracting(Acted::getVerb, Acted::getUser, Acted::getResult)
                .containsExactly(
                        tuple(Acted.Verb.SETTLE, "operator", Acted.Result.DONE),
                        tuple(Acted.Verb.PAUSE, "operator", Acted.Result.DONE));
        assertThat(ledger.actions().transaction(xid(7)).branches().get(0).ending())
                .isEqualTo(Ending.ENDING_SETTLED);
    }
}
