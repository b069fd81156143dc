package io.afterimage.coordinator.internal.ledger;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.ledger.Stored.Batch;
import io.afterimage.coordinator.internal.ledger.Stored.BranchBlocked;
import io.afterimage.coordinator.internal.ledger.Stored.Decided;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Stored.Forgettable;
import io.afterimage.coordinator.internal.ledger.Stored.Granted;
import io.afterimage.coordinator.internal.ledger.Stored.Origin;
import io.afterimage.coordinator.internal.locks.LockTable;
import io.afterimage.coordinator.internal.util.Interner;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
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
    private final Outcomes outcomes;
    private final Interner<String> texts = new Interner<>();
    private final Interner<Site> sites = new Interner<>();
    private final Interner<Decided> decisions = new Interner<>();
    private final List<ByteString> unwritten = new ArrayList<>();
    private final Batches changes = new Batches(unwritten::add);
    private String coordinatorId = "";
    private long now;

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

    public LockTable locks() {
        return locks;
    }

    public Outcomes outcomes() {
        return outcomes;
    }

    public Backlog backlog() {
        return backlog;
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
        } catch (InvalidProtocolBufferException | IllegalStateException e) {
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
        batches.flush();
    }

    private void apply(Entry entry) {
        String xid = entry.getXid();
        if (coordinatorId.isEmpty() && !entry.hasOrigin()) {
            throw new IllegalStateException("the beginning of the journal is missing");
        }
        switch (entry.getBodyCase()) {
            case ORIGIN -> {
                coordinatorId = entry.getOrigin().getCoordinatorId();
                outcomes.raiseHorizon(entry.getOrigin().getHorizonMillis());
            }
            case BEGUN ->
                open.put(xid, new Transaction(xid, texts.intern(entry.getBegun().getName()), entry.getBegun()));
            case GRANTED -> grant(existing(xid), entry.getGranted());
            case DOOMED -> existing(xid).doomedBecause = entry.getDoomed().getReason();
            case DECIDED -> decide(existing(xid), decisions.intern(entry.getDecided()));
            case BRANCH_BLOCKED -> block(existing(xid), entry.getBranchBlocked());
            case BRANCH_FINISHED -> {
                Transaction transaction = existing(xid);
                transaction.branches.remove(entry.getBranchFinished().getBranchId());
                closeIfFinished(transaction);
            }
            case FORGOTTEN ->
                backlog.remove(
                        entry.getForgotten().getResource(), entry.getForgotten().getBranchesList());
            case OUTCOME -> {
                Stored.Outcome outcome = entry.getOutcome();
                outcomes.add(
                        xid,
                        texts.intern(outcome.getName()),
                        decisions.intern(outcome.getDecision()),
                        outcome.getEndedAtMillis());
            }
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

    private void grant(Transaction transaction, Granted granted) {
        locks.hold(transaction.owner, granted.getResource(), granted.getLocksList());
        if (granted.hasBranch()) {
            Branch branch = granted.getBranch();
            Site site = sites.intern(new Site(granted.getResource(), granted.getDatabaseId()));
            transaction.branches.put(
                    branch.getId(),
                    new OpenBranch(branch.getId(), branch.getKind(), site, texts.intern(granted.getClientId()), ""));
        }
    }

    private static void block(Transaction transaction, BranchBlocked blocked) {
        transaction.branches.computeIfPresent(
                blocked.getBranchId(),
                (id, branch) ->
                        new OpenBranch(id, branch.kind(), branch.site(), branch.clientId(), blocked.getDetail()));
    }

    private void decide(Transaction transaction, Decided decision) {
        transaction.decision = decision;
        if (decision.getCommit()) {
            locks.releaseAll(transaction.owner);
            for (Iterator<OpenBranch> branches = transaction.branches.values().iterator(); branches.hasNext(); ) {
                OpenBranch branch = branches.next();
                if (branch.kind() == BranchKind.BRANCH_KIND_AT) {
                    backlog.add(branch.site(), transaction.xid, branch.id());
                    branches.remove();
                }
            }
        } else {
            transaction.owner.startRollingBack();
        }
        closeIfFinished(transaction);
    }

    private void closeIfFinished(Transaction transaction) {
        if (transaction.decision != null && transaction.branches.isEmpty()) {
            locks.releaseAll(transaction.owner);
            open.remove(transaction.xid);
            // The client's estimate of the clock may run ahead, and the horizon must still cover its Begin.
            outcomes.add(transaction.xid, transaction.name, transaction.decision, Math.max(now, transaction.sentAt));
            outcomes.trim(now);
        }
    }
}
