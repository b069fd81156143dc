package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.RegisteredBranch;
import io.afterimage.coordinator.internal.ledger.Site;
import io.afterimage.coordinator.internal.ledger.Stored.BranchPrepared;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Stored.Granted;
import io.afterimage.coordinator.internal.ledger.Transaction;
import io.afterimage.coordinator.internal.locks.LockQueues;
import io.afterimage.coordinator.internal.locks.LockRequest;
import io.afterimage.coordinator.internal.locks.Owner;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.util.Text;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.Refusal;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.Reply;
import io.afterimage.protocol.internal.Stance;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Handles Acquire: the status, the locks and the branch in one step. */
final class Acquisitions {
    private final Ledger ledger;
    private final Policy policy;
    private final LockQueues queues;
    private final Decisions decisions;
    private final Meters meters;

    /** Those that wait for locks, longest first. */
    private final Set<LockRequest> waiting = new LinkedHashSet<>();

    /** Those, and turns. */
    private int waiters;

    Acquisitions(Ledger ledger, Policy policy, LockQueues queues, Decisions decisions, Meters meters) {
        this.meters = meters;
        this.ledger = ledger;
        this.policy = policy;
        this.queues = queues;
        this.decisions = decisions;
    }

    void acquire(Session session, long requestId, Acquire acquire) throws Refused {
        Checks.acquire(acquire);
        session.checkMayUse(acquire.getResource());
        if (session.waiting.containsKey(requestId)) {
            return;
        }
        if (acquire.hasBegin()) {
            decisions.beginIfNew(session, acquire.getBegin(), acquire.getXid());
        }
        Transaction transaction = null;
        Owner owner;
        if (acquire.getXid().isEmpty()) {
            owner = session.localOwners.computeIfAbsent(
                    acquire.getLocalOwner(), any -> new Owner("", session.describe()));
        } else {
            transaction = decisions.undecided(session, requestId, acquire.getXid());
            if (transaction == null) {
                return;
            }
            checkBranch(session, transaction, acquire);
            owner = transaction.owner();
        }
        Request request = new Request(session, requestId, acquire, transaction, owner);
        // Without a request id nobody would learn how a wait ended.
        queues.submit(request, requestId == 0 ? 0 : Checks.millis(acquire.getWaitMillis()));
        request.dropIdleOwner();
    }

    void withdraw(Session session, long requestId) {
        LockRequest request = session.waiting.get(requestId);
        if (request != null) {
            queues.refuse(
                    request, new Refused(RefusalCode.REFUSAL_CODE_WITHDRAWN, "The request was withdrawn.").refusal());
        }
    }

    Collection<LockRequest> waiting() {
        return waiting;
    }

    void dropAll(Session session) {
        List.copyOf(session.queued).forEach(queues::cancel);
    }

    private void checkBranch(Session session, Transaction transaction, Acquire acquire) throws Refused {
        if (!acquire.hasBranch()) {
            return;
        }
        RegisteredBranch known = transaction.unfinished(acquire.getBranch().getId());
        if (known != null) {
            if (!known.site().resource().equals(acquire.getResource())) {
                throw Refused.malformed("The transaction has a branch with this id on another resource.");
            }
        } else if (transaction.branches().size() >= policy.branches()) {
            throw Refused.limit("branches in one transaction", policy.branches(), Setting.BRANCHES);
        } else if (ledger.branches() >= policy.locks()) {
            // Branches without locks fill the heap too.
            throw Refused.limit("branches of all open transactions", policy.locks(), Setting.LOCKS);
        } else if (acquire.getBranch().getKind() == BranchKind.BRANCH_KIND_AT
                && ledger.backlog().size(siteOf(session, acquire)) >= policy.backlog()) {
            throw Refused.limit(
                    "committed branches whose undo rows resource " + acquire.getResource() + " has not deleted",
                    policy.backlog(),
                    Setting.BACKLOG);
        }
    }

    private static Site siteOf(Session session, Acquire acquire) {
        if (!acquire.getBranch().getDatabaseId().isEmpty()) {
            return new Site(
                    acquire.getResource(), Text.clean(acquire.getBranch().getDatabaseId(), Text.SENTENCE));
        }
        Offer offer = session.offers.get(acquire.getResource());
        return new Site(acquire.getResource(), offer == null ? "" : offer.databaseId);
    }

    private final class Request extends LockRequest {
        private final Session session;
        private final long id;
        private final Acquire message;
        private final @Nullable Transaction transaction;
        private final Owner requester;
        private boolean counted;
        private long waitingSince = -1;

        Request(Session session, long id, Acquire message, @Nullable Transaction transaction, Owner requester) {
            super(requester, message);
            this.session = session;
            this.id = id;
            this.message = message;
            this.transaction = transaction;
            this.requester = requester;
        }

        @Override
        protected boolean mayWait() {
            if (waiters >= policy.waiters()) {
                refused(Refused.limit("requests that wait for locks", policy.waiters(), Setting.WAITERS)
                        .refusal());
                return false;
            }
            if (id != 0) {
                session.waiting.put(id, this);
            }
            waitingSince = ledger.now();
            waiting.add(this);
            enter();
            return true;
        }

        @Override
        protected void granted() {
            if (message.getStance() == Stance.STANCE_TURN) {
                session.waiting.remove(id, this);
                enter();
            } else if (transaction != null) {
                try {
                    // While it waited, another request may have added this branch, or the last one allowed.
                    checkBranch(session, transaction, message);
                    record(transaction);
                } catch (Refused e) {
                    refused(e.refusal());
                    return;
                }
            }
            session.reply(id, Reply.newBuilder().setWaitedMillis(endWait()));
        }

        @Override
        protected void refused(Refusal refusal) {
            endWait();
            meters.refused(refusal.getCode());
            Reply.Builder reply = Reply.newBuilder().setRefusal(refusal);
            if (transaction != null && refusal.getCode() == RefusalCode.REFUSAL_CODE_NOT_ACTIVE) {
                reply.setState(decisions.stateOf(transaction));
            }
            session.reply(id, reply);
        }

        @Override
        protected void left() {
            session.waiting.remove(id, this);
            session.queued.remove(this);
            waiting.remove(this);
            waiters--;
            dropIdleOwner();
        }

        void dropIdleOwner() {
            if (transaction == null && requester.isIdle()) {
                session.localOwners.remove(message.getLocalOwner());
            }
        }

        /** Returns 0 if it has not waited, and otherwise at least 1. */
        private long endWait() {
            if (waitingSince < 0) {
                return 0;
            }
            long waited = ledger.now() - waitingSince;
            waitingSince = -1;
            waiting.remove(this);
            meters.waited(waited);
            return Math.max(1, waited);
        }

        private void enter() {
            if (!counted) {
                counted = true;
                session.queued.add(this);
                waiters++;
            }
        }

        private void record(Transaction transaction) {
            Granted.Builder granted = Granted.newBuilder().setResource(message.getResource());
            if (takesLocks()) {
                granted.addAllLocks(message.getLocksList());
            }
            Branch branch = message.getBranch();
            RegisteredBranch known = message.hasBranch() ? transaction.unfinished(branch.getId()) : null;
            if (known != null && known.isPending() && !branch.getPending()) {
                ledger.record(Entry.newBuilder()
                        .setXid(transaction.xid())
                        .setBranchPrepared(BranchPrepared.newBuilder().setBranchId(branch.getId())));
            } else if (known == null && message.hasBranch()) {
                granted.setBranch(Branch.newBuilder()
                                .setId(branch.getId())
                                .setKind(branch.getKind())
                                .setAction(branch.getAction())
                                .setPending(branch.getPending()))
                        .setClientId(session.clientId)
                        .setClientName(session.clientName)
                        .setDatabaseId(siteOf(session, message).databaseId());
            }
            if (granted.hasBranch() || takesLocks()) {
                ledger.record(Entry.newBuilder().setXid(transaction.xid()).setGranted(granted));
            }
        }
    }
}
