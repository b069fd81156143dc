package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.await;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static io.afterimage.arquillian.app.Checks.failsWithState;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.RolledBackException;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Item;
import io.afterimage.arquillian.app.Kind;
import io.afterimage.arquillian.app.Note;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Rival;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.site.Archives;
import jakarta.enterprise.concurrent.ManagedExecutorService;
import jakarta.persistence.EntityManager;
import jakarta.persistence.LockModeType;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** JPA's flushes are recorded, its shared cache follows an undo, and its locks are global. */
public class JpaIT extends InContainer {

    @Deployment
    public static WebArchive deployment() {
        return Archives.application("jpa");
    }

    private EntityManager unit(Db db) {
        return db == Db.STOCK ? resources.stock : resources.accounts;
    }

    private Item find(Row row) {
        return unit(row.db()).find(Item.class, row.id());
    }

    private boolean isCached(Row row) {
        return unit(row.db()).getEntityManagerFactory().getCache().contains(Item.class, row.id());
    }

    @ParameterizedTest
    @EnumSource(names = {"EJB", "TRANSACTIONAL"})
    void aFlushAfterTheMethodIsPartOfItsTransaction(Kind kind) throws Exception {
        Row one = Db.ACCOUNT.row();
        Row other = Db.STOCK.row();
        Step change = () -> {
            find(one).add(-10);
            find(other).add(-10);
        };
        kind.bean().required(change);
        assertStored(90, one, other);

        failsWith(
                RolledBackException.class,
                () -> kind.bean().required(() -> {
                    change.run();
                    beforeCommit(manager::setRollbackOnly);
                }));
        assertStored(90, one, other);
        assertThat(find(one).amount()).isEqualTo(90);
    }

    @ParameterizedTest
    @EnumSource(names = {"STOCK", "ACCOUNT"})
    void findReturnsTheRestoredEntity(Db db) {
        Row changed = db.row();
        Row removed = db.row();
        Row untouched = db.row();
        Row added = new Row(db, changed.id() - 1);
        find(untouched);
        failsWith(
                Refusal.class,
                () -> bean.required(() -> {
                    ejb.plain(() -> {
                        find(changed).add(-10);
                        unit(db).remove(find(removed));
                        unit(db).persist(new Item(added.id()));
                    });
                    assertStored(90, changed);
                    ejb.plain(() -> assertThat(find(changed).amount()).isEqualTo(90));
                    assertThat(isCached(changed)).isTrue();
                    Refusal.after();
                }));
        assertThat(find(changed).amount()).isEqualTo(100);
        assertThat(find(removed).amount()).isEqualTo(100);
        assertThat(find(added)).isNull();
        assertThat(isCached(untouched)).isTrue();
    }

    @Test
    void collectionsAreRestoredAndIdsAreNotHandedOutAgain() throws Exception {
        Row row = Db.ACCOUNT.row();
        AtomicLong id = new AtomicLong();
        Step addNote = () -> {
            Note note = new Note(find(row));
            find(row).notes().add(note);
            resources.accounts.persist(note);
            id.set(note.id());
        };
        for (Step change : List.of(addNote, () -> find(row).tags().add("new"))) {
            failsWith(
                    Refusal.class,
                    () -> bean.required(() -> {
                        ejb.plain(change);
                        Refusal.after();
                    }));
            ejb.plain(() -> {
                assertThat(find(row).notes().size()).isZero();
                assertThat(find(row).tags().size()).isZero();
            });
        }
        long undone = id.get();
        ejb.plain(addNote);
        assertThat(id.get()).isGreaterThan(undone);
    }

    @ParameterizedTest
    @EnumSource
    void workThatLeavesItsCallersJtaTransactionIsFlushedInItsOwn(Kind kind) {
        Row apart = Db.ACCOUNT.row();
        Row joined = Db.ACCOUNT.row();

        failsWith(
                Refusal.class,
                () -> ejb.required(() -> {
                    kind.bean().requiresNew(() -> find(apart).add(-10));
                    manager.join(manager.current().orElseThrow().export(), () -> {
                        find(joined).add(-10);
                        return null;
                    });
                    assertStored(90, apart, joined);
                    Refusal.after();
                }));

        assertStored(90, apart);
        assertStored(100, joined);
    }

    @Test
    void aFailingFlushUndoesTheOtherBranches() {
        Row other = Db.STOCK.row();
        Row row = Db.ACCOUNT.row();
        failsWithState(
                "23514",
                () -> ejb.required(() -> {
                    other.add(-10);
                    find(row).add(-200);
                }));
        assertStored(100, other, row);
    }

    @ParameterizedTest
    @EnumSource(names = {"STOCK", "ACCOUNT"})
    void aPessimisticLockReturnsOnlyWhatIsGloballyCommitted(Db db) throws Exception {
        for (boolean global : List.of(true, false)) {
            for (boolean commits : List.of(true, false)) {
                Row row = db.row();
                try (Rival rival = new Rival(row)) {
                    assertThat(find(row).amount()).isEqualTo(90);
                    rival.endSoon(commits);
                    Step read = () -> assertThat(unit(db).find(Item.class, row.id(), LockModeType.PESSIMISTIC_WRITE)
                                    .amount())
                            .isEqualTo(commits ? 90 : 100);
                    if (global) {
                        ejb.required(read);
                    } else {
                        ejb.locked(read);
                    }
                }
            }
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"EJB", "TRANSACTIONAL"})
    void aFlushAfterAGlobalLockMethodHonoursLocks(Kind kind) throws Exception {
        Row row = Db.ACCOUNT.row();
        try (Rival rival = new Rival(row)) {
            assertThat(failsWithState(
                            "40001",
                            () -> kind.bean().lockedBriefly(() -> find(row).add(-1))))
                    .contains(rival.xid());
        }
        assertStored(100, row);
    }

    @ParameterizedTest
    @EnumSource
    void globalLockWaitsForTheHolder(Kind kind) throws Exception {
        Row row = Db.ACCOUNT.row();
        try (Rival rival = new Rival(row)) {
            failsWithState("40001", () -> kind.bean().lockedBriefly(() -> row.add(-1)));
            rival.endSoon(true);
            kind.bean().locked(() -> {
                assertThat(xid()).isNull();
                row.add(-1);
            });
        }
        assertStored(89, row);
    }

    @Test
    void alwaysLockNeedsNoAnnotation() throws Exception {
        Row row = Db.GUARDED.row();
        Row other = Db.LEDGER.row();
        try (Rival rival = new Rival(row)) {
            rival.endSoon(false);
            row.add(-1);
        }
        assertStored(99, row);

        try (Rival rival = new Rival(row)) {
            rival.endSoon(false);
            ejb.plain(() -> {
                assertThat(row.read("FOR UPDATE")).isEqualTo(99);
                row.add(-9);
                other.add(-10);
            });
        }
        assertStored(90, row, other);

        try (Rival rival = new Rival(row)) {
            failsWithState(
                    "40001",
                    () -> ejb.lockedBriefly(() -> {
                        other.add(-10);
                        row.add(-1);
                    }));
            assertThat(rival.xid()).isNotEmpty();
        }
        assertStored(90, row, other);
    }

    @ParameterizedTest
    @EnumSource
    void aLockConflictReachesTheCallerAndUndoesTheRest(Kind kind) throws Exception {
        Row free = Db.STOCK.row();
        Row taken = Db.ACCOUNT.row();
        try (Rival rival = new Rival(taken)) {
            String conflict = failsWithState(
                    "40001",
                    () -> kind.bean().impatient(() -> {
                        free.add(-10);
                        taken.add(-10);
                    }));
            assertThat(conflict).contains(rival.xid());
        }
        assertStored(100, free, taken);
    }

    @Test
    void aReadThatAnUndoOvertakesLeavesNothingInTheCache() throws Exception {
        Row row = Db.ACCOUNT.row();
        // It reads the row as it is when the statement starts, and then waits for the lock.
        String slowRead = "SELECT id, amount FROM item WHERE id = %d AND pg_advisory_xact_lock_shared(1) IS NOT NULL"
                .formatted(row.id());
        ManagedExecutorService executor = Db.lookUp("java:comp/DefaultManagedExecutorService");
        List<Integer> seen = new CopyOnWriteArrayList<>();
        Future<?> reader;
        Db.ACCOUNT.outside("SELECT pg_advisory_lock(1)");
        try (Rival unused = new Rival(row)) {
            reader = executor.submit(() -> {
                ejb.plain(() -> seen.add(((Item) resources
                                .accounts
                                .createNativeQuery(slowRead, Item.class)
                                .getSingleResult())
                        .amount()));
                return null;
            });
            await(
                    "1",
                    () -> Db.ACCOUNT.outside(
                            "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"));
        } finally {
            Db.ACCOUNT.outside("SELECT pg_advisory_unlock(1)");
        }
        reader.get(90, TimeUnit.SECONDS);

        assertThat(seen).containsExactly(90);
        assertThat(find(row).amount()).isEqualTo(100);
    }
}
