package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.await;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static io.afterimage.arquillian.app.Checks.failsWithState;

import io.afterimage.GlobalTransaction;
import io.afterimage.OutcomeUnknownException;
import io.afterimage.TransactionStatus;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Outside;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Rival;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.site.Archives;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;

/** An application brings settings in its own {@code microprofile-config.properties}. */
public class ApplicationSettingsIT extends InContainer {

    @Deployment
    public static WebArchive deployment() {
        return Archives.withSettings(
                Archives.application("settings"),
                "afterimage.client.timeout=3s",
                "afterimage.transaction.rollback-wait=1s",
                "AFTERIMAGE.Lock.Timeout = 50ms ",
                "afterimage.resource.stock.unrecorded-tables=item",
                "afterimage.coordinator.addresses=127.0.0.1:1");
    }

    @Test
    void theyApplyUnlessTheServerHasAValueOfItsOwn() throws Exception {
        Row unrecorded = Db.STOCK.row();
        failsWith(Refusal.class, () -> bean.required(() -> Refusal.after(unrecorded)));
        assertStored(90, unrecorded);

        Row taken = Db.ACCOUNT.row();
        try (Rival rival = new Rival(taken)) {
            // With the default of ten seconds, the lock would come free in time.
            rival.endAfter(8000, true);
            failsWithState("40001", () -> bean.required(() -> taken.add(-10)));
        }
    }

    @Test
    void aCommitWithNoAnswerIsReportedAsUnknown() throws Exception {
        Row row = Db.ACCOUNT.row();
        AtomicReference<GlobalTransaction> transaction = new AtomicReference<>();
        try {
            failsWith(
                    OutcomeUnknownException.class,
                    () -> ejb.required(() -> {
                        transaction.set(manager.current().orElseThrow());
                        jta.inNew(() -> row.add(-10));
                        beforeCommit(() -> Outside.send("pause", ""));
                    }));
        } finally {
            Outside.send("resume", "");
        }
        Set<TransactionStatus> settled = Set.of(TransactionStatus.COMMITTED, TransactionStatus.ROLLED_BACK);
        await(true, () -> settled.contains(transaction.get().status()));
        assertStored(transaction.get().status() == TransactionStatus.COMMITTED ? 90 : 100, row);
    }
}
