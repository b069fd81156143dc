package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.await;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.GlobalTransactionException;
import io.afterimage.PropagationException;
import io.afterimage.RolledBackException;
import io.afterimage.TransactionOptions;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.site.Archives;
import io.afterimage.arquillian.steps.Carrier;
import io.afterimage.arquillian.steps.Payments;
import io.afterimage.arquillian.steps.Payments.Payment;
import io.afterimage.arquillian.steps.Seen;
import jakarta.inject.Inject;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;

/** TCC and saga steps as beans. The fence's races are tested in plain Java. */
public class StepsIT extends InContainer {
    @Inject
    Payments payments;

    @Inject
    Carrier carrier;

    @Deployment
    public static WebArchive deployment() {
        return Archives.application("steps").addPackage(Payments.class.getPackage());
    }

    private static Payment tenFrom(Row row) {
        return new Payment(
                row.id(),
                10,
                new BigDecimal("0.10"),
                Instant.parse("2030-01-01T00:00:00.123456789Z"),
                Arrays.asList("\"\u00e9\u0000\ud83d\ude00", null));
    }

    @Test
    void aTryCommitsAtOnceInsideAnEjbsTransactionAndIsConfirmed() throws Exception {
        Row paid = Db.ACCOUNT.row();
        Row recorded = Db.ACCOUNT.row();

        ejb.required(() -> {
            recorded.add(-10);
            assertThat(payments.reserve(tenFrom(paid), () -> assertThat(xid()).isNull()))
                    .isEqualTo("hold " + paid.id());
            assertStored(90, paid);
            assertStored(100, recorded);
        });

        assertStored(91, paid);
        assertStored(90, recorded);
    }

    @Test
    void aCancelGetsTheArgumentsAndTheResultAsTheyWere() {
        Row paid = Db.ACCOUNT.row();

        failsWith(
                Refusal.class,
                () -> bean.required(() -> {
                    payments.reserve(tenFrom(paid), () -> {});
                    assertStored(90, paid);
                    Refusal.after();
                }));

        assertStored(100, paid);
        assertThat(Seen.BY_KEY).containsEntry("hold " + paid.id(), tenFrom(paid));
    }

    @Test
    void whatAStepWritesIsNotRecordedEvenThroughAGlobalTransactionalMethod() {
        Row paid = Db.ACCOUNT.row();
        Row inside = Db.ACCOUNT.row();

        failsWith(
                Refusal.class,
                () -> bean.required(() -> {
                    payments.reserve(tenFrom(paid), () -> ejb.required(() -> inside.add(-10)));
                    Refusal.after();
                }));

        assertStored(100, paid);
        assertStored(90, inside);
    }

    @Test
    void aTryThatThrowsLeavesNothingAndItsCallerCannotCommit() {
        Row paid = Db.ACCOUNT.row();

        failsWith(
                RolledBackException.class,
                () -> bean.required(() ->
                        failsWith(Refusal.class, () -> payments.reserve(tenFrom(paid), () -> Refusal.after(paid)))));

        assertStored(100, paid);
        assertThat(Seen.BY_KEY).doesNotContainKey("hold " + paid.id());
    }

    @Test
    void theCallerGetsTheTrysOwnException() {
        Row paid = Db.ACCOUNT.row();

        for (Exception own : List.of(new Refusal(), new IllegalStateException())) {
            assertThatThrownBy(() -> bean.required(() -> payments.reserve(tenFrom(paid), () -> {
                        throw own;
                    })))
                    .isSameAs(own);
        }
        assertStored(100, paid);
    }

    @Test
    void aTryWhoseJtaTransactionIsMarkedRollbackOnlyFails() {
        Row paid = Db.ACCOUNT.row();

        failsWith(
                GlobalTransactionException.class,
                () -> bean.required(() -> {
                    payments.reserve(tenFrom(paid), () -> registry().setRollbackOnly());
                    throw new AssertionError("The try returned.");
                }));

        assertStored(100, paid);
    }

    @Test
    void aStepNeedsAGlobalTransactionAndArgumentsThatCanBeReadBack() {
        Row paid = Db.ACCOUNT.row();

        assertThat(failsWith(PropagationException.class, () -> payments.reserve(tenFrom(paid), () -> {})))
                .hasMessageContaining("Payments.reserve needs a global transaction");
        assertThat(failsWith(
                        IllegalArgumentException.class,
                        () -> bean.required(() -> payments.remember(Payments.Lossy.of(7)))))
                .hasMessageContaining("does not come back from JSON");
        assertStored(100, paid);
    }

    @Test
    void anEjbsCompensationIsRetriedAndCountsOnce() {
        Row shipped = Db.SECURED.row();

        failsWith(
                Refusal.class,
                () -> transactional.required(() -> {
                    carrier.ship(shipped.id());
                    assertStored(90, shipped);
                    Refusal.after();
                }));

        assertStored(100, shipped);
    }

    @Test
    void anExternalStepIsCompensatedWhetherOrNotItWasAnswered() {
        failsWith(
                IllegalStateException.class,
                () -> bean.required(() -> {
                    carrier.book(1, true);
                    carrier.book(2, false);
                }));

        assertThat(Seen.BY_KEY).containsEntry("booking 1", "B-1").containsEntry("booking 2", "null");
    }

    @Test
    void aDetachedSagaIsResumedAndItsFenceRowCleanedUp() throws Exception {
        Row shipped = Db.SECURED.row();
        String xid = manager.begin(TransactionOptions.named("long").withTimeout(Duration.ofDays(14)))
                .xid();
        carrier.ship(shipped.id());
        String ticket = manager.detach();
        String fenceRows = "SELECT COUNT(*) FROM afterimage_fence WHERE xid = '" + xid + "'";
        assertThat(Db.SECURED.outside(fenceRows)).isEqualTo("1");

        manager.resume(ticket).commit();

        await("0", () -> Db.SECURED.outside(fenceRows));
        assertStored(90, shipped);
    }
}
