package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionEvent;
import io.afterimage.GlobalTransactionEvent.Begun;
import io.afterimage.GlobalTransactionEvent.Committed;
import io.afterimage.GlobalTransactionEvent.Completed;
import io.afterimage.GlobalTransactionEvent.RollbackFailed;
import io.afterimage.GlobalTransactionEvent.RolledBack;
import io.afterimage.RollbackBlockedException;
import io.afterimage.RolledBackException;
import io.afterimage.TransactionOptions;
import io.afterimage.TransactionStatus;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Kind;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.components.Cart;
import io.afterimage.arquillian.components.Clock;
import io.afterimage.arquillian.components.Conversation;
import io.afterimage.arquillian.components.Events;
import io.afterimage.arquillian.components.Heir;
import io.afterimage.arquillian.components.Jobs;
import io.afterimage.arquillian.components.Stereotyped;
import io.afterimage.arquillian.site.Archives;
import jakarta.enterprise.inject.spi.CDI;
import jakarta.inject.Inject;
import jakarta.jms.ConnectionFactory;
import jakarta.jms.JMSContext;
import jakarta.jms.Queue;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every kind of component, and every way of putting the annotation on one. */
public class ComponentsIT extends InContainer {

    @Inject
    Jobs jobs;

    @Inject
    Clock clock;

    @Inject
    Events events;

    @Deployment
    public static WebArchive deployment() {
        return Archives.application("components").addPackage(Cart.class.getPackage());
    }

    private interface Method {
        void call(Step step) throws Exception;
    }

    private static <T> T fresh(Class<T> type) {
        return CDI.current().select(type).get();
    }

    /** The first row commits locally at once, so only a global rollback brings it back. */
    private Step take(Row first, Row second, boolean thenFail) {
        return () -> {
            jta.inNew(() -> first.add(-10));
            second.add(-10);
            if (thenFail) {
                Refusal.after();
            }
        };
    }

    private void assertAtomic(Method method) throws Exception {
        Row first = Db.ACCOUNT.row();
        Row second = Db.STOCK.row();
        failsWith(Refusal.class, () -> method.call(take(first, second, true)));
        assertStored(100, first, second);
        method.call(take(first, second, false));
        assertStored(90, first, second);
    }

    private void assertAtomicWhenTriggered(Consumer<String> trigger) throws Exception {
        Row first = Db.ACCOUNT.row();
        Row second = Db.STOCK.row();
        assertThat(jobs.submit(trigger, take(first, second, false))).isEqualTo(TransactionStatus.COMMITTED);
        assertStored(90, first, second);
        assertThat(jobs.submit(trigger, take(first, second, true))).isEqualTo(TransactionStatus.ROLLED_BACK);
        assertStored(90, first, second);
    }

    @Test
    void singleton() throws Exception {
        assertAtomic(clock::required);
    }

    @Test
    void timer() throws Exception {
        assertAtomicWhenTriggered(clock::schedule);
    }

    @Test
    void messageDriven() throws Exception {
        assertAtomicWhenTriggered(job -> {
            try (JMSContext jms = Db.<ConnectionFactory>lookUp("jms/factory").createContext()) {
                jms.createProducer().send(Db.<Queue>lookUp("jms/jobs"), job);
            }
        });
    }

    @Test
    void statefulWithAClassLevelAnnotation() throws Exception {
        Cart cart = fresh(Cart.class);
        Row row = Db.ACCOUNT.row();
        assertAtomic(step -> cart.take(row, step));
        assertStored(90, row);
        // Our own exceptions do not make the container discard the bean.
        failsWith(RolledBackException.class, () -> cart.take(row, manager::setRollbackOnly));
        cart.take(row, () -> {});
        assertStored(80, row);
    }

    @Test
    void anExtendedContextIsFlushedInItsMethodsOwnTransaction() {
        Row row = Db.ACCOUNT.row();
        failsWith(
                Refusal.class,
                () -> ejb.required(() -> {
                    fresh(Cart.class).takeApart(row);
                    Refusal.after();
                }));
        assertStored(90, row);
        assertThat(failsWith(
                        IllegalStateException.class, () -> fresh(Cart.class).takeApartInSharedJta(row)))
                .hasMessageContaining("@TransactionAttribute(REQUIRES_NEW)");
        assertStored(90, row);
    }

    @Test
    void aJtaTransactionThatOutlivesTheCallKeepsTheGlobalOne() throws Exception {
        Row first = Db.ACCOUNT.row();
        Row second = Db.STOCK.row();
        Conversation conversation = fresh(Conversation.class);
        conversation.open(first);
        assertThat(xid()).isNull();
        assertStored(100, first);
        conversation.close(second);
        assertStored(90, first, second);
    }

    @Test
    void inherited() throws Exception {
        assertAtomic(fresh(Heir.class)::run);
    }

    @Test
    void stereotypeWithItsRulesUnlessTheMethodHasItsOwn() throws Exception {
        Stereotyped stereotyped = fresh(Stereotyped.class);
        assertAtomic(stereotyped::run);
        Row row = Db.STOCK.row();
        Step mild = () -> {
            row.add(-10);
            throw new Refusal.Mild();
        };
        failsWith(Refusal.class, () -> stereotyped.run(mild));
        failsWith(Refusal.class, () -> stereotyped.runByOwnRules(mild));
        assertStored(90, row);
    }

    @ParameterizedTest
    @EnumSource
    void eventsAndCallbacksTellEachOutcome(Kind kind) throws Exception {
        String name = "Annotated.required";
        List<String> xids = new ArrayList<>();
        List<TransactionStatus> callbacks = new ArrayList<>();
        Method watched = step -> kind.bean().required(() -> {
            xids.add(xid());
            manager.current().orElseThrow().onCompletion(callbacks::add);
            kind.bean().required(step);
        });
        Row row = Db.ACCOUNT.row();

        watched.call(() -> row.add(-10));
        failsWith(Refusal.class, () -> watched.call(() -> Refusal.after(row)));
        failsWith(
                RollbackBlockedException.class,
                () -> watched.call(() -> {
                    jta.inNew(() -> row.add(-10));
                    row.overwriteOutside(7);
                    Refusal.after();
                }));

        assertThat(callbacks)
                .containsExactly(TransactionStatus.COMMITTED, TransactionStatus.ROLLED_BACK, TransactionStatus.BLOCKED);
        List<GlobalTransactionEvent> outcomes = List.of(
                new Committed(xids.get(0), name),
                new RolledBack(xids.get(1), name),
                new RollbackFailed(xids.get(2), name, TransactionStatus.BLOCKED));
        for (int i = 0; i < 3; i++) {
            String xid = xids.get(i);
            assertThat(events.of(xid))
                    .containsExactly(new Begun(xid, name), outcomes.get(i), new Completed(xid, name, callbacks.get(i)));
        }
    }

    @ParameterizedTest
    @EnumSource
    void aCallbackCanWriteInAJtaTransactionOfItsOwn(Kind kind) throws Exception {
        Row row = Db.ACCOUNT.row();
        Row count = Db.ACCOUNT.row();
        Step work = () -> {
            row.add(-10);
            manager.current().orElseThrow().onCompletion(status -> {
                try {
                    jta.inNew(() -> count.add(1));
                } catch (Exception e) {
                    throw new IllegalStateException(e);
                }
            });
        };
        kind.bean().required(work);
        failsWith(
                Refusal.class,
                () -> kind.bean().required(() -> {
                    work.run();
                    Refusal.after();
                }));
        assertStored(90, row);
        assertStored(102, count);
    }

    @Test
    void aFailingObserverChangesNothing() throws Exception {
        Row row = Db.STOCK.row();
        GlobalTransaction transaction = manager.begin(TransactionOptions.named("unlucky"));
        row.add(-10);
        transaction.commit();
        assertStored(90, row);
        assertThat(events.of(transaction.xid())).hasSize(3);
    }
}
