package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.await;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.GlobalTransaction;
import io.afterimage.RollbackBlockedException;
import io.afterimage.RolledBackException;
import io.afterimage.TransactionStatus;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Kind;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.site.Archives;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What the caller of an annotated method is told is what the databases hold. */
public class OutcomesIT extends InContainer {

    @Deployment
    public static WebArchive deployment() {
        return Archives.application("outcomes");
    }

    @ParameterizedTest
    @EnumSource
    void commitsTwoDatabases(Kind kind) throws Exception {
        Row stock = Db.STOCK.row();
        Row account = Db.ACCOUNT.row();
        AtomicReference<GlobalTransaction> transaction = new AtomicReference<>();
        kind.bean().required(() -> {
            transaction.set(manager.current().orElseThrow());
            stock.add(-10);
            account.add(-10);
        });
        assertStored(90, stock, account);
        assertThat(transaction.get().status()).isEqualTo(TransactionStatus.COMMITTED);
    }

    @ParameterizedTest
    @EnumSource
    void aMethodWritesTwoDatabasesAndThrows(Kind kind) {
        Row stock = Db.STOCK.row();
        Row account = Db.ACCOUNT.row();
        Row committedLocally = Db.ACCOUNT.row();
        failsWith(
                ArithmeticException.class,
                () -> kind.bean().required(() -> {
                    jta.inNew(() -> committedLocally.add(-10));
                    assertStored(90, committedLocally);
                    stock.add(-10);
                    account.add(-10);
                    throw new ArithmeticException();
                }));
        assertStored(100, stock, account, committedLocally);
    }

    @ParameterizedTest
    @EnumSource
    void aCheckedExceptionRollsBackAndArrivesUnchanged(Kind kind) {
        Row stock = Db.STOCK.row();
        Row account = Db.ACCOUNT.row();
        assertThatThrownBy(() -> kind.bean().required(() -> Refusal.after(stock, account)))
                .isExactlyInstanceOf(Refusal.class);
        assertStored(100, stock, account);
    }

    @ParameterizedTest
    @EnumSource
    void theClosestRuleDecides(Kind kind) {
        Row row = Db.STOCK.row();
        for (Refusal refusal : List.of(new Refusal.Mild(), new Refusal.NotSoMild(), new Refusal())) {
            assertThatThrownBy(() -> kind.bean().tolerant(() -> {
                        row.add(-10);
                        throw refusal;
                    }))
                    .isSameAs(refusal);
            assertStored(90, row);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"EJB", "TRANSACTIONAL"})
    void aGlobalCommitFailsAfterTheMethodHasReturned(Kind kind) {
        Row stock = Db.STOCK.row();
        Row account = Db.ACCOUNT.row();
        failsWith(
                RolledBackException.class,
                () -> kind.bean().required(() -> {
                    stock.add(-10);
                    account.add(-10);
                    // As a participant elsewhere would, so that only the coordinator knows.
                    String xid = manager.current().orElseThrow().export();
                    beforeCommit(() -> manager.join(xid, () -> {
                        manager.setRollbackOnly();
                        return null;
                    }));
                }));
        assertStored(100, stock, account);
    }

    @Test
    void aCdiBeanThrowsTheOutcomeUnwrapped() {
        assertThatThrownBy(() -> transactional.required(() -> beforeCommit(manager::setRollbackOnly)))
                .isInstanceOf(RolledBackException.class);
    }

    @ParameterizedTest
    @EnumSource
    void aTimeoutRollsBackAndTheLateCommitThrows(Kind kind) {
        Row early = Db.ACCOUNT.row();
        Row open = Db.STOCK.row();
        RolledBackException outcome = failsWith(
                RolledBackException.class,
                () -> kind.bean().hurried(() -> {
                    GlobalTransaction transaction = manager.current().orElseThrow();
                    try {
                        jta.inNew(() -> early.add(-10));
                        open.add(-10);
                    } catch (SQLException | jakarta.transaction.TransactionalException e) {
                        // On a slow machine the time is up already.
                    }
                    await(100, early::stored);
                    await(false, () -> transaction.status() == TransactionStatus.ACTIVE);
                }));
        assertThat(outcome.timedOut()).isTrue();
        assertStored(100, early, open);
    }

    @ParameterizedTest
    @EnumSource
    void setRollbackOnlyIsNotReportedAsSuccess(Kind kind) {
        Row row = Db.STOCK.row();
        failsWith(
                RolledBackException.class,
                () -> kind.bean().required(() -> {
                    row.add(-10);
                    manager.setRollbackOnly();
                }));
        assertStored(100, row);
    }

    @ParameterizedTest
    @EnumSource(names = {"EJB", "TRANSACTIONAL"})
    void aJtaRollbackUndoesTheBranchesThatCommittedBefore(Kind kind) {
        Row row = Db.ACCOUNT.row();
        failsWith(
                RolledBackException.class,
                () -> kind.bean().required(() -> {
                    jta.inNew(() -> row.add(-10));
                    registry().setRollbackOnly();
                }));
        assertStored(100, row);
        failsWith(
                Refusal.class,
                () -> kind.bean().required(() -> {
                    jta.inNew(() -> row.add(-10));
                    beforeCommit(Refusal::after);
                }));
        assertStored(100, row);
    }

    @ParameterizedTest
    @EnumSource
    void aSwallowedFailureOfAJoinedMethodStillRollsBack(Kind kind) {
        Row outer = Db.STOCK.row();
        Row inner = Db.ACCOUNT.row();
        failsWith(
                RolledBackException.class,
                () -> bean.required(() -> {
                    outer.add(-10);
                    failsWith(Refusal.class, () -> kind.bean().required(() -> Refusal.after(inner)));
                }));
        assertStored(100, outer, inner);
    }

    @ParameterizedTest
    @EnumSource(names = {"EJB", "TRANSACTIONAL"})
    void soDoesAFailureOfItsJtaCommit(Kind kind) {
        Row outer = Db.STOCK.row();
        failsWith(
                RolledBackException.class,
                () -> bean.required(() -> {
                    outer.add(-10);
                    failsWith(Refusal.class, () -> kind.bean().required(() -> beforeCommit(Refusal::after)));
                }));
        assertStored(100, outer);
    }

    @ParameterizedTest
    @EnumSource
    void aBlockedRollbackIsReportedInPlaceOfTheMethodsFailure(Kind kind) {
        Row row = Db.ACCOUNT.row();
        RollbackBlockedException outcome = failsWith(
                RollbackBlockedException.class,
                () -> kind.bean().required(() -> {
                    jta.inNew(() -> row.add(-10));
                    row.overwriteOutside(7);
                    Refusal.after();
                }));
        assertThat(outcome.getSuppressed()).hasOnlyElementsOfType(Refusal.class).hasSize(1);
        assertStored(7, row);
    }

    @ParameterizedTest
    @EnumSource(names = {"EJB", "TRANSACTIONAL"})
    void alsoWhenItBlocksAfterTheMethodHasReturned(Kind kind) {
        for (Step lateFailure : List.<Step>of(manager::setRollbackOnly, Refusal::after)) {
            Row row = Db.ACCOUNT.row();
            failsWith(
                    RollbackBlockedException.class,
                    () -> kind.bean().required(() -> {
                        jta.inNew(() -> row.add(-10));
                        row.overwriteOutside(7);
                        beforeCommit(lateFailure);
                    }));
            assertStored(7, row);
        }
    }

    @Test
    void aRowLockOfTheFailingMethodDoesNotStopItsOwnUndo() {
        Row row = Db.ACCOUNT.row();
        assertThatThrownBy(() -> ejb.required(() -> {
                    jta.inNew(() -> row.add(-10));
                    assertThat(row.read("FOR UPDATE")).isEqualTo(90);
                    Refusal.after();
                }))
                .isInstanceOf(Refusal.class);
        assertStored(100, row);
    }

    @Test
    void theManagerBeginsAndEnds() throws Exception {
        Row row = Db.STOCK.row();
        GlobalTransaction undone = manager.begin();
        ejb.plain(() -> row.add(-10));
        assertStored(90, row);
        undone.rollback();
        assertStored(100, row);

        GlobalTransaction kept = manager.begin();
        ejb.plain(() -> row.add(-10));
        kept.commit();
        assertStored(90, row);
    }

    @Test
    void theManagerRefusesToEndBeforeJtaDoes() {
        assertThat(failsWith(IllegalStateException.class, () -> ejb.plain(manager::begin)))
                .hasMessageContaining("inside a JTA transaction");

        Row row = Db.STOCK.row();
        GlobalTransaction transaction = manager.begin();
        failsWith(
                RolledBackException.class,
                () -> Kind.PLAIN.inJta(() -> {
                    beforeCommit(() -> row.add(-10));
                    transaction.commit();
                }));
        assertStored(100, row);
    }

    @Test
    void theApplicationSeesNoneOfOurLibraries() {
        for (String name : List.of(
                "io.grpc.ManagedChannel",
                "com.google.protobuf.ByteString",
                "com.google.common.collect.ImmutableList",
                "com.github.benmanes.caffeine.cache.Caffeine",
                "net.sf.jsqlparser.parser.CCJSqlParser",
                "io.afterimage.client.Afterimage",
                "io.afterimage.recorder.internal.spi.Resource",
                "io.afterimage.rar.AfterimageResourceAdapter")) {
            failsWith(
                    ClassNotFoundException.class,
                    () -> Class.forName(name, false, Thread.currentThread().getContextClassLoader()));
        }
    }
}
