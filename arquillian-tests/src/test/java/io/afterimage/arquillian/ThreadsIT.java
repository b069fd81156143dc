package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static io.afterimage.arquillian.app.Checks.failsWithState;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.PropagationException;
import io.afterimage.RolledBackException;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Kind;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.site.Archives;
import io.afterimage.arquillian.threads.Background;
import io.afterimage.arquillian.threads.BackgroundEjb;
import io.afterimage.arquillian.threads.Staged;
import io.afterimage.arquillian.threads.StagedBean;
import io.afterimage.arquillian.threads.StagedEjb;
import io.afterimage.arquillian.threads.StagedTransactionalBean;
import jakarta.enterprise.concurrent.ManagedExecutorService;
import jakarta.enterprise.inject.spi.CDI;
import jakarta.inject.Inject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.stream.Stream;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The transaction follows work to other threads, and ends when that work does. */
public class ThreadsIT extends InContainer {

    @Inject
    Background background;

    @Inject
    BackgroundEjb backgroundEjb;

    @Deployment
    public static WebArchive deployment() {
        return Archives.application("threads").addPackage(Staged.class.getPackage());
    }

    private static ManagedExecutorService executor() {
        return Db.lookUp("java:comp/DefaultManagedExecutorService");
    }

    private static Staged staged(Kind kind) {
        Class<? extends Staged> type = switch (kind) {
            case EJB -> StagedEjb.class;
            case TRANSACTIONAL -> StagedTransactionalBean.class;
            case PLAIN -> StagedBean.class;
        };
        return CDI.current().select(type).get();
    }

    private static <T> T resultOf(CompletionStage<T> stage) throws Exception {
        return stage.toCompletableFuture().get(90, SECONDS);
    }

    private static String take(Row row) {
        try {
            row.add(-10);
            return "taken";
        } catch (SQLException e) {
            throw new CompletionException(e);
        }
    }

    @ParameterizedTest
    @EnumSource
    void tasksStagesAndAsynchronousMethodsJoin(Kind kind) throws Exception {
        Row[] rows = Stream.generate(Db.ACCOUNT::row).limit(4).toArray(Row[]::new);
        Step work = () -> {
            executor().submit(() -> take(rows[0])).get(90, SECONDS);
            resultOf(executor().supplyAsync(this::xid).thenApplyAsync(xid -> take(rows[1])));
            resultOf(background.plain(() -> ejb.plain(() -> take(rows[2]))));
            backgroundEjb
                    .join(manager.current().orElseThrow().export(), () -> take(rows[3]))
                    .get(90, SECONDS);
            assertStored(90, rows);
        };
        failsWith(
                Refusal.class,
                () -> kind.bean().required(() -> {
                    work.run();
                    Refusal.after();
                }));
        assertStored(100, rows);

        kind.bean().required(work);
        assertStored(90, rows);
        for (int task = 0; task < 10; task++) {
            assertThat(executor().submit(this::xid).get(90, SECONDS)).isNull();
        }
    }

    @Test
    void anAsynchronousEjbMethodJoinsOnLibertyAndCanInsistOnItElsewhere() {
        Row row = Db.ACCOUNT.row();
        boolean liberty = System.getProperty("wlp.install.dir") != null;
        Class<? extends Exception> expected = liberty ? Refusal.class : PropagationException.class;
        failsWith(
                expected,
                () -> bean.required(() -> {
                    backgroundEjb.mandatory(() -> take(row)).get(90, SECONDS);
                    assertStored(90, row);
                    Refusal.after();
                }));
        assertStored(100, row);
    }

    @Test
    void aTaskThatOutlivesItsTransactionCannotWriteUnlessItWasMadeOutsideIt() throws Exception {
        Row late = Db.ACCOUNT.row();
        Row apart = Db.ACCOUNT.row();
        CompletableFuture<String> go = executor().newIncompleteFuture();
        List<CompletionStage<String>> tasks = new ArrayList<>();
        bean.required(() -> {
            tasks.add(go.thenApplyAsync(signal -> take(late)));
            bean.notSupported(() -> tasks.add(go.thenApplyAsync(signal -> take(apart))));
        });
        go.complete("go");

        failsWithState("40000", () -> resultOf(tasks.get(0)));
        resultOf(tasks.get(1));
        assertStored(100, late);
        assertStored(90, apart);
    }

    @ParameterizedTest
    @EnumSource
    void aStageDecidesItsMethodsTransaction(Kind kind) throws Exception {
        Row row = Db.ACCOUNT.row();
        Step change = () -> take(row);

        CompletableFuture<String> fails = new CompletableFuture<>();
        CompletionStage<String> undone = staged(kind).required(change, fails);
        assertThat(xid()).isNull();
        fails.completeExceptionally(new Refusal());
        failsWith(Refusal.class, () -> resultOf(undone));
        assertStored(100, row);

        failsWith(
                Refusal.Mild.class,
                () -> resultOf(staged(kind).required(change, CompletableFuture.failedFuture(new Refusal.Mild()))));
        assertStored(90, row);

        failsWith(Refusal.class, () -> staged(kind).required(() -> Refusal.after(row), new CompletableFuture<>()));
        assertStored(90, row);
    }

    @ParameterizedTest
    @EnumSource
    void theCallersStageCompletesOnlyWithTheCommit(Kind kind) throws Exception {
        for (boolean commits : List.of(false, true)) {
            Row early = Db.ACCOUNT.row();
            Row late = Db.STOCK.row();
            CompletableFuture<String> go = executor().newIncompleteFuture();
            CompletableFuture<String> result = staged(kind).starting(() -> {
                take(early);
                return go.thenApplyAsync(signal -> {
                    if (!commits) {
                        manager.setRollbackOnly();
                    }
                    return take(late);
                });
            });
            assertThat(result).isNotDone();
            go.complete("go");

            if (commits) {
                assertThat(resultOf(result)).isEqualTo("taken");
            } else {
                failsWith(RolledBackException.class, () -> resultOf(result));
            }
            assertStored(commits ? 90 : 100, early, late);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"EJB", "TRANSACTIONAL"})
    void aStageMethodWhoseJtaTransactionIsLostDoesNotSucceed(Kind kind) {
        Row row = Db.ACCOUNT.row();
        Step change = () -> {
            jta.inNew(() -> take(row));
            beforeCommit(Refusal::after);
        };
        assertThatThrownBy(() -> resultOf(staged(kind).required(change, CompletableFuture.completedFuture("done"))))
                .isInstanceOf(Exception.class);
        assertStored(100, row);
    }

    @Test
    void aFailedStageOfAJoinedMethodRollsBackAlthoughItIsSwallowed() {
        Row row = Db.ACCOUNT.row();
        List<Callable<CompletionStage<String>>> calls = List.of(
                () -> staged(Kind.PLAIN).required(() -> take(row), CompletableFuture.failedFuture(new Refusal())),
                () -> background.required(() -> Refusal.after(row)));
        for (Callable<CompletionStage<String>> call : calls) {
            failsWith(
                    RolledBackException.class,
                    () -> bean.required(() -> resultOf(call.call().exceptionally(failure -> "fallback"))));
            assertStored(100, row);
        }
    }

    @Test
    void anAsynchronousMethodThatBeginsReportsItsOutcomeNotItsResult() throws Exception {
        Row row = Db.ACCOUNT.row();
        failsWith(
                RolledBackException.class,
                () -> resultOf(background.required(() -> {
                    take(row);
                    manager.setRollbackOnly();
                })));
        assertStored(100, row);

        assertThat(resultOf(background.required(() -> take(row)))).isEqualTo("done");
        assertStored(90, row);
    }

    @Test
    void whereItCannotJoinTheDeploymentWarns() throws IOException {
        String wildFly = System.getProperty("jboss.server.log.dir");
        Path log = wildFly == null
                ? Path.of(System.getProperty("server.output.dir"), "logs", "messages.log")
                : Path.of(wildFly, "server.log");
        List<String> warnings = Files.readAllLines(log).stream()
                .filter(line -> line.contains("is an asynchronous EJB method"))
                .toList();

        assertThat(warnings).hasSize(wildFly == null ? 0 : 1).allMatch(line -> line.contains("BackgroundEjb.join"));
    }
}
