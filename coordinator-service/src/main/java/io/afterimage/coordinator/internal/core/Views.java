package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.Ended;
import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.RegisteredBranch;
import io.afterimage.coordinator.internal.ledger.Stored.Acted;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.locks.LockReports;
import io.afterimage.coordinator.internal.operations.Action;
import io.afterimage.coordinator.internal.operations.Figures;
import io.afterimage.coordinator.internal.operations.HeldLocks;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.operations.Page;
import io.afterimage.coordinator.internal.operations.Resource;
import io.afterimage.coordinator.internal.operations.Search;
import io.afterimage.coordinator.internal.operations.Status;
import io.afterimage.coordinator.internal.operations.Summary;
import io.afterimage.coordinator.internal.operations.Timeline;
import io.afterimage.coordinator.internal.operations.Trouble;
import io.afterimage.coordinator.internal.operations.Wait;
import io.afterimage.coordinator.internal.util.Text;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntSupplier;
import java.util.stream.Stream;

/** Answers an operator's queries, as {@code Operations} describes them. Nothing durable changes. */
public final class Views {
    private final Ledger ledger;
    private final Resources resources;
    private final PhaseTwo phaseTwo;
    private final Acquisitions acquisitions;
    private final Meters meters;
    private final IntSupplier clients;
    private final Timelines timelines;

    Views(
            Ledger ledger,
            Resources resources,
            PhaseTwo phaseTwo,
            Acquisitions acquisitions,
            Meters meters,
            IntSupplier clients) {
        this.ledger = ledger;
        this.resources = resources;
        this.phaseTwo = phaseTwo;
        this.acquisitions = acquisitions;
        this.meters = meters;
        this.clients = clients;
        this.timelines = new Timelines(phaseTwo);
    }

    public Figures figures() {
        long blocked = 0;
        long failing = 0;
        for (Lanes lanes : phaseTwo.all()) {
            boolean anyBlocked = false;
            boolean anyFailing = false;
            for (Lane lane : lanes.all()) {
                anyBlocked |= lane.next().isBlocked();
                anyFailing = anyFailing || (!lane.next().isBlocked() && phaseTwo.isInTrouble(lane));
            }
            blocked += anyBlocked ? 1 : 0;
            failing += anyFailing ? 1 : 0;
        }
        Iterator<Transaction> oldestFirst = ledger.transactions().iterator();
        return meters.with(new Meters.Gauges(
                ledger.transactions().size(),
                blocked,
                failing,
                ledger.locks().holds(),
                acquisitions.waiting().size(),
                clients.getAsInt(),
                ledger.backlog().sites().stream()
                        .mapToLong(ledger.backlog()::size)
                        .sum(),
                oldestFirst.hasNext() ? Timelines.summaryOf(oldestFirst.next()) : null));
    }

    public List<Resource> resources() {
        Map<String, List<String>> instances = resources.instances();
        Map<String, Long> backlogs = new TreeMap<>();
        instances.keySet().forEach(name -> backlogs.put(name, 0L));
        phaseTwo.all().forEach(lanes -> lanes.all().forEach(lane -> backlogs.putIfAbsent(lane.resource, 0L)));
        ledger.backlog()
                .sites()
                .forEach(site ->
                        backlogs.merge(site.resource(), (long) ledger.backlog().size(site), Long::sum));
        return backlogs.entrySet().stream()
                .map(entry -> new Resource(
                        entry.getKey(), instances.getOrDefault(entry.getKey(), List.of()), entry.getValue()))
                .toList();
    }

    public Page<Summary> transactions(Search search, int offset, int limit) {
        Pager<Summary> pager = new Pager<>(offset, limit);
        Matching matching = new Matching(search);
        for (Transaction open : ledger.transactions()) {
            if (matching.test(Timelines.statusOf(open), open.xid(), open.name())
                    && (search.resource().isEmpty() || hasBranchOn(open, search.resource()))) {
                pager.offer(() -> Timelines.summaryOf(open));
            }
        }
        if (matching.wants(Status.COMMITTED) || matching.wants(Status.ROLLED_BACK)) {
            for (Ended ended : ledger.outcomes().newestFirst()) {
                if (matching.test(
                                Timelines.statusOf(ended),
                                ended.xid(),
                                ended.shape().name())
                        && (search.resource().isEmpty()
                                || ended.shape().resources().contains(search.resource()))) {
                    pager.offer(() -> Timelines.summaryOf(ended));
                }
            }
        }
        return pager.page();
    }

    public Timeline transaction(String xid) {
        Transaction transaction = Optional.ofNullable(ledger.find(xid))
                .or(() -> Optional.ofNullable(ledger.actions().transaction(xid)))
                .orElseGet(() -> ledger.outcomes().inFull(xid));
        if (transaction != null) {
            return timelines.of(transaction);
        }
        Ended ended = ledger.outcomes().ended(xid);
        if (ended == null) {
            throw unknown(xid);
        }
        return Timelines.of(ended);
    }

    public Page<Trouble> troubles(int limit) {
        Pager<Trouble> pager = new Pager<>(0, limit);
        List<Lane> troubled = new ArrayList<>();
        for (Lanes lanes : phaseTwo.all()) {
            for (Lane lane : lanes.all()) {
                if (phaseTwo.isInTrouble(lane)) {
                    lane.troubled(ledger.now());
                    troubled.add(lane);
                }
            }
        }
        troubled.sort(Comparator.<Lane, Boolean>comparing(lane -> !lane.next().isBlocked())
                .thenComparingLong(Views::since));
        for (Lane lane : troubled) {
            pager.offer(() -> new Trouble(
                    Timelines.summaryOf(lane.transaction), timelines.of(lane.transaction, lane.next()), since(lane)));
        }
        return pager.page();
    }

    public Page<HeldLocks> locks(String xid, String resource, String table, int offset, int limit) {
        Pager<HeldLocks> pager = new Pager<>(offset, limit);
        Collection<Transaction> holders = xid.isEmpty()
                ? ledger.transactions()
                : Stream.ofNullable(ledger.find(xid)).toList();
        holders.forEach(holder -> LockReports.held(holder.owner(), resource, table, pager::offer));
        return pager.page();
    }

    public Page<Wait> waits(int offset, int limit) {
        Pager<Wait> pager = new Pager<>(offset, limit);
        acquisitions.waiting().forEach(request -> pager.offer(() -> LockReports.of(request)));
        return pager.page();
    }

    public Page<Action> actions(String xid, int offset, int limit) {
        Pager<Action> pager = new Pager<>(offset, limit);
        for (Acted acted : ledger.actions().newestFirst()) {
            if (xid.isEmpty() || xid.equals(acted.getXid())) {
                pager.offer(() -> Receipt.actionOf(acted));
            }
        }
        return pager.page();
    }

    static OperationRefused unknown(String xid) {
        return new OperationRefused(
                OperationRefused.Reason.NOT_FOUND,
                "Global transaction " + Text.clean(xid, 40)
                        + " was never begun at this coordinator, or ended too long ago.");
    }

    private static long since(Lane lane) {
        return lane.next().isBlocked() ? lane.next().blockedAt() : lane.troubledSince;
    }

    private static boolean hasBranchOn(Transaction transaction, String resource) {
        for (RegisteredBranch branch : transaction.branches()) {
            if (branch.site().resource().equals(resource)) {
                return true;
            }
        }
        return false;
    }

    /** A search's status and text. Few names recur often, so each is looked into once. */
    private static final class Matching {
        private final Set<Status> statuses;
        private final String text;
        private final Map<String, Boolean> names = new HashMap<>();

        Matching(Search search) {
            statuses = search.statuses().isEmpty() ? EnumSet.allOf(Status.class) : EnumSet.copyOf(search.statuses());
            text = search.text().strip().toUpperCase(Locale.ROOT);
        }

        boolean wants(Status status) {
            return statuses.contains(status);
        }

        boolean test(Status status, String xid, String name) {
            return wants(status)
                    && (text.isEmpty()
                            || xid.startsWith(text)
                            || names.computeIfAbsent(
                                    name, any -> name.toUpperCase(Locale.ROOT).contains(text)));
        }
    }
}
