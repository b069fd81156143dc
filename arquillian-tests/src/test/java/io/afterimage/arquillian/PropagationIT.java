package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static io.afterimage.arquillian.app.Checks.failsWithState;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.Propagation;
import io.afterimage.PropagationException;
import io.afterimage.arquillian.app.Annotated;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Kind;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.site.Archives;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Each propagation against each kind of JTA transaction, with either one on the outside. */
public class PropagationIT extends InContainer {

    @Deployment
    public static WebArchive deployment() {
        return Archives.application("propagation");
    }

    static Stream<Arguments> pairs() {
        return Stream.of(Kind.values())
                .flatMap(outer -> Stream.of(Kind.values()).map(inner -> Arguments.of(outer, inner)));
    }

    /** A plain bean begins a UserTransaction for its work, unless it is in a JTA transaction already. */
    private static Step inJta(Step step) {
        return () -> {
            if (registry().getTransactionKey() == null) {
                Kind.PLAIN.inJta(step);
            } else {
                step.run();
            }
        };
    }

    private static void call(Kind kind, Propagation propagation, Step body) throws Exception {
        Annotated bean = kind.bean();
        Step step = inJta(body);
        switch (propagation) {
            case REQUIRED -> bean.required(step);
            case REQUIRES_NEW -> bean.requiresNew(step);
            case SUPPORTS -> bean.supports(step);
            case NOT_SUPPORTED -> bean.notSupported(step);
            case MANDATORY -> bean.mandatory(step);
            case NEVER -> bean.never(step);
        }
    }

    @ParameterizedTest
    @MethodSource("pairs")
    void insideAGlobalTransaction(Kind outer, Kind inner) throws Exception {
        for (Propagation propagation : Propagation.values()) {
            for (boolean commits : List.of(true, false)) {
                // All on one database, where the two transactions could be mixed up on one connection.
                Row before = Db.ACCOUNT.row();
                Row within = Db.ACCOUNT.row();
                Row after = Db.ACCOUNT.row();
                AtomicReference<String> outerXid = new AtomicReference<>();
                AtomicReference<String> innerXid = new AtomicReference<>();
                Step whole = () -> outer.bean().required(inJta(() -> {
                    outerXid.set(xid());
                    before.add(-10);
                    call(inner, propagation, () -> {
                        innerXid.set(xid());
                        within.add(-10);
                    });
                    assertThat(xid()).isEqualTo(outerXid.get());
                    after.add(-10);
                    if (!commits) {
                        Refusal.after();
                    }
                }));

                if (propagation == Propagation.NEVER) {
                    failsWith(PropagationException.class, whole);
                    assertStored(100, before, within, after);
                    continue;
                }
                if (commits) {
                    whole.run();
                } else {
                    failsWith(Refusal.class, whole);
                }
                boolean apart = propagation == Propagation.REQUIRES_NEW || propagation == Propagation.NOT_SUPPORTED;
                assertStored(commits ? 90 : 100, before, after);
                assertThat(within.stored()).as("%s", propagation).isEqualTo(commits || apart ? 90 : 100);
                assertThat(outerXid.get().equals(innerXid.get())).isEqualTo(!apart);
                assertThat(innerXid.get() == null).isEqualTo(propagation == Propagation.NOT_SUPPORTED);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("pairs")
    void insideAJtaTransactionAlone(Kind outer, Kind inner) throws Exception {
        for (Propagation propagation : Propagation.values()) {
            for (boolean commits : List.of(true, false)) {
                Row inThatJta = Db.ACCOUNT.row();
                Row committedLocally = Db.STOCK.row();
                Step whole = () -> outer.inJta(() -> {
                    call(inner, propagation, () -> {
                        inThatJta.add(-10);
                        jta.inNew(() -> committedLocally.add(-10));
                    });
                    assertThat(xid() != null).isEqualTo(propagation == Propagation.REQUIRED);
                    if (!commits) {
                        throw new ArithmeticException();
                    }
                });

                if (propagation == Propagation.MANDATORY) {
                    failsWith(PropagationException.class, whole);
                    assertStored(100, inThatJta, committedLocally);
                    continue;
                }
                if (commits) {
                    whole.run();
                } else {
                    failsWith(ArithmeticException.class, whole);
                }
                assertThat(inThatJta.stored())
                        .as("%s", propagation)
                        .isEqualTo(commits || propagation == Propagation.REQUIRES_NEW ? 90 : 100);
                assertThat(committedLocally.stored())
                        .as("%s", propagation)
                        .isEqualTo(commits || propagation != Propagation.REQUIRED ? 90 : 100);
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void withNoCallerAtAll(Kind kind) throws Exception {
        for (Propagation propagation : Propagation.values()) {
            Row row = Db.STOCK.row();
            boolean begins = propagation == Propagation.REQUIRED || propagation == Propagation.REQUIRES_NEW;
            Step whole = () -> call(kind, propagation, () -> {
                assertThat(xid() != null).isEqualTo(begins);
                jta.inNew(() -> row.add(-10));
                Refusal.after();
            });
            boolean refused = propagation == Propagation.MANDATORY;
            assertThatThrownBy(whole::run).isInstanceOf(refused ? PropagationException.class : Refusal.class);
            assertStored(begins || refused ? 100 : 90, row);
        }
    }

    @ParameterizedTest
    @MethodSource("pairs")
    void aFailureOfANewTransactionLeavesTheCallersAlone(Kind outer, Kind inner) throws Exception {
        Row callers = Db.ACCOUNT.row();
        Row own = Db.ACCOUNT.row();
        outer.bean().required(inJta(() -> {
            callers.add(-10);
            failsWith(Refusal.class, () -> call(inner, Propagation.REQUIRES_NEW, () -> Refusal.after(own)));
        }));
        assertStored(90, callers);
        assertStored(100, own);
    }

    @Test
    void theManagerSuspendsAsTheAnnotationDoes() {
        Row callers = Db.ACCOUNT.row();
        Row own = Db.ACCOUNT.row();
        failsWith(
                Refusal.class,
                () -> ejb.required(() -> {
                    callers.add(-10);
                    manager.call(Propagation.REQUIRES_NEW, () -> {
                        own.add(-10);
                        return null;
                    });
                    Refusal.after();
                }));
        assertStored(100, callers);
        assertStored(90, own);
    }

    @ParameterizedTest
    @EnumSource(names = {"ACCOUNT", "STOCK"})
    @MethodSource("io.afterimage.arquillian.app.Db#withDriverXa")
    void aGlobalTransactionMayFollowReadsButNotWritesOfItsJtaTransaction(Db db) throws Exception {
        Row row = db.row();
        Row other = Db.SECURED.row();
        ejb.plain(() -> {
            row.read("");
            ejb.required(() -> {
                row.add(-10);
                other.add(-10);
            });
        });
        assertStored(90, row, other);

        failsWithState(
                "0A000",
                () -> ejb.plain(() -> {
                    row.add(-10);
                    ejb.required(() -> row.add(-10));
                }));
        assertStored(90, row);
    }
}
