package io.afterimage.coordinator.internal.ledger;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.ledger.Stored.Batch;
import io.afterimage.coordinator.internal.ledger.Stored.Begun;
import io.afterimage.coordinator.internal.ledger.Stored.BranchBlocked;
import io.afterimage.coordinator.internal.ledger.Stored.BranchFinished;
import io.afterimage.coordinator.internal.ledger.Stored.Decided;
import io.afterimage.coordinator.internal.ledger.Stored.Ending;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Stored.Forgettable;
import io.afterimage.coordinator.internal.ledger.Stored.Granted;
import io.afterimage.coordinator.internal.ledger.Stored.Origin;
import io.afterimage.coordinator.internal.locks.LockTable;
import io.afterimage.coordinator.internal.util.Interner;
import io.afterimage.protocol.internal.BranchKind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** All that must survive a crash. Live changes and replay go through the same code. Not thread-safe. */
public final class Ledger {
    private final Map<String, Transaction> open = new LinkedHashMap<>();
    private final LockTable locks = new LockTable();
    private final Backlog backlog = new Backlog();
    private final Actions actions = new Actions();
    private final Outcomes outcomes;
    private final Interner<String> texts = new Interner<>();
    private final Interner<RegisteredBranch.Source> sources = new Interner<>();
    private final Interner<Ended.Shape> shapes = new Interner<>();
    private final Interner<Decided> decisions = new Interner<>();
    private final List<ByteString> unwritten = new ArrayList<>();
    private final Batches changes = new Batches(unwritten::add);
    private String coordinatorId = "";
    private long now;
    private long branches;

    public Ledger(Duration outcomesKeptFor, int outcomesKept) {
        this.outcomes = new Outcomes(outcomesKeptFor.toMillis(), outcomesKept);
    }

    /** Empty until an Origin is recorded. */
    public String coordinatorId() {
        return coordinatorId;
    }

    public long now() {
        return now;
    }

    public @Nullable Transaction find(String xid) {
        return open.get(xid);
    }

    public Collection<Transaction> transactions() {
        return Collections.unmodifiableCollection(open.values());
    }

    /** Of all open transactions together, finished ones too. */
    public long branches() {
        return branches;
    }

    public LockTable locks() {
        return locks;
    }

    public Outcomes outcomes() {
        return outcomes;
    }

    public Backlog backlog() {
        return backlog;
    }

    public Actions actions() {
        return actions;
    }

    public void advance(long time) {
        now = Math.max(now, time);
        outcomes.trim(now);
    }

    /** Makes a change at once. Nobody may learn of it before {@link #takeUnwritten} has gone to the journal. */
    public void record(Entry.Builder change) {
        Entry entry = change.build();
        apply(entry);
        changes.add(entry, now);
    }

    public List<ByteString> takeUnwritten() {
        changes.flush();
        List<ByteString> records = List.copyOf(unwritten);
        unwritten.clear();
        return records;
    }

    public void replay(ByteString record) throws JournalDamagedException {
        try {
            Batch batch = Batch.parseFrom(record);
            if (batch.getVersion() != Batches.VERSION) {
                throw new JournalDamagedException("it holds a record of version " + batch.getVersion()
                        + ", and this release reads version " + Batches.VERSION + "; run the release that wrote it");
            }
            advance(batch.getNowMillis());
            batch.getEntriesList().forEach(this::apply);
        } catch (InvalidProtocolBufferException | IllegalStateException | IndexOutOfBoundsException e) {
            throw new JournalDamagedException("it holds a record that makes no sense: " + e.getMessage(), e);
        }
    }

    /** Writes records whose replay gives the present state. */
    public void snapshot(Consumer<ByteString> sink) {
        Batches batches = new Batches(sink);
        Consumer<Entry> entries = entry -> batches.add(entry, now);
        entries.accept(Entry.newBuilder()
                .setOrigin(Origin.newBuilder().setCoordinatorId(coordinatorId).setHorizonMillis(outcomes.horizon()))
                .build());
        outcomes.export(entries);
        backlog.export(entries);
        open.values().forEach(transaction -> TransactionExport.write(transaction, locks, entries));
        actions.export(entries);
        batches.flush();
    }

    private void apply(Entry entry) {
        String xid = entry.getXid();
        long at = entry.getAtMillis() == 0 ? now : entry.getAtMillis();
        if (coordinatorId.isEmpty() && !entry.hasOrigin()) {
            throw new IllegalStateException("the beginning of the journal is missing");
        }
        switch (entry.getBodyCase()) {
            case ORIGIN -> {
                coordinatorId = entry.getOrigin().getCoordinatorId();
                outcomes.raiseHorizon(entry.getOrigin().getHorizonMillis());
            }
            case BEGUN -> begin(xid, entry.getBegun(), at);
            case GRANTED -> grant(existing(xid), entry.getGranted(), at);
            case DOOMED -> existing(xid).doomedBecause = entry.getDoomed().getReason();
            case DECIDED -> decide(existing(xid), decisions.intern(entry.getDecided()), at);
            case PAUSED -> existing(xid).paused = entry.getPaused().getPaused();
            case ACTED ->
                actions.put(entry.getActed(), open.get(entry.getActed().getXid()));
            case BRANCH_PREPARED -> unfinished(xid, entry.getBranchPrepared().getBranchId()).pending = false;
            case BRANCH_BLOCKED -> {
                BranchBlocked blocked = entry.getBranchBlocked();
                existing(xid).block(unfinished(xid, blocked.getBranchId()), blocked.getDetail(), at);
            }
            case BRANCH_FINISHED -> {
                BranchFinished finished = entry.getBranchFinished();
                existing(xid).finish(unfinished(xid, finished.getBranchId()), finished.getEnding(), at);
                releaseWhatIsDone(existing(xid));
            }
            case FORGOTTEN ->
                backlog.remove(
                        entry.getForgotten().getResource(), entry.getForgotten().getBranchesList());
            case ENDED_RUN -> EndedRuns.read(entry.getEndedRun(), shapes, outcomes::add);
            case FORGETTABLE -> {
                Forgettable part = entry.getForgettable();
                Site site = new Site(part.getResource(), part.getDatabaseId());
                part.getBranchesList().forEach(key -> backlog.add(site, key.getXid(), key.getBranchId()));
            }
            case BODY_NOT_SET -> throw new IllegalStateException("an entry of a kind that only a newer release knows");
        }
    }

    private Transaction existing(String xid) {
        Transaction transaction = open.get(xid);
        if (transaction == null) {
            throw new IllegalStateException("transaction " + xid + " is not open");
        }
        return transaction;
    }

    private RegisteredBranch unfinished(String xid, long branchId) {
        RegisteredBranch branch = existing(xid).unfinished(branchId);
        if (branch == null) {
            throw new IllegalStateException("transaction " + xid + " has no unfinished branch " + branchId);
        }
        return branch;
    }

    private void begin(String xid, Begun begun, long at) {
        open.put(
                xid,
                new Transaction(xid, texts.intern(begun.getName()), texts.intern(begun.getClientName()), begun, at));
    }

    private void grant(Transaction transaction, Granted granted, long at) {
        locks.hold(transaction.owner, granted.getResource(), granted.getLocksList());
        if (granted.hasBranch()) {
            RegisteredBranch.Source source = new RegisteredBranch.Source(
                    granted.getBranch().getKind(),
                    new Site(granted.getResource(), granted.getDatabaseId()),
                    granted.getBranch().getAction(),
                    granted.getClientId(),
                    granted.getClientName());
            RegisteredBranch branch = new RegisteredBranch(granted.getBranch(), sources.intern(source), at);
            transaction.add(branch);
            branches++;
            if (granted.getEnding() != Ending.ENDING_UNSPECIFIED) {
                transaction.finish(branch, granted.getEnding(), granted.getFinishedAtMillis());
            }
        }
    }

    private void decide(Transaction transaction, Decided decision, long at) {
        transaction.decision = decision;
        transaction.decidedAt = at;
        if (decision.getCommit()) {
            for (RegisteredBranch branch : transaction.branches()) {
                if (branch.kind() == BranchKind.BRANCH_KIND_AT && !branch.isFinished()) {
                    backlog.add(branch.site(), transaction.xid, branch.id());
                    transaction.finish(branch, Ending.ENDING_AS_DECIDED, at);
                }
            }
        } else {
            transaction.owner.startRollingBack();
        }
        releaseWhatIsDone(transaction);
    }

    private void releaseWhatIsDone(Transaction transaction) {
        if (!transaction.needsItsLocks()) {
            locks.releaseAll(transaction.owner);
        }
        if (transaction.hasEnded()) {
            open.remove(transaction.xid);
            branches -= transaction.branches().size();
            Ended.Shape shape = new Ended.Shape(
                    transaction.name,
                    requireNonNull(transaction.decision),
                    transaction.branches().size(),
                    transaction.resources());
            // The client's estimate of the clock may run ahead, and the horizon must still cover its Begin.
            outcomes.add(new Ended(
                    transaction.xid, shapes.intern(shape), transaction.beganAt, Math.max(now, transaction.sentAt)));
            outcomes.keepInFull(transaction);
            outcomes.trim(now);
        }
    }
}
