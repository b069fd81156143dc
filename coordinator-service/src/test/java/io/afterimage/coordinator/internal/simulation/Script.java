package io.afterimage.coordinator.internal.simulation;

import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_AT;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_SAGA;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_TCC;
import static io.afterimage.protocol.internal.BranchKind.BRANCH_KIND_XA;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_EXCLUSIVE;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_REFERENCE;
import static io.afterimage.protocol.internal.LockMode.LOCK_MODE_WRITE;
import static io.afterimage.protocol.internal.RefusalCode.REFUSAL_CODE_LOCK_BUSY;
import static io.afterimage.protocol.internal.Stance.STANCE_HOLDING;
import static io.afterimage.protocol.internal.Stance.STANCE_TRY;
import static io.afterimage.protocol.internal.Stance.STANCE_TURN;

import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.End;
import io.afterimage.protocol.internal.LockMode;
import io.afterimage.protocol.internal.MarkRollbackOnly;
import java.util.List;

/** One global transaction: a few steps from any of the applications, now and then two at once, and an end. */
final class Script {
    private static final List<String> ROWS = List.of("a", "b", "c", "d");
    private static final List<LockMode> MODES =
            List.of(LOCK_MODE_REFERENCE, LOCK_MODE_WRITE, LOCK_MODE_WRITE, LOCK_MODE_EXCLUSIVE);
    private static final List<BranchKind> KINDS = List.of(
            BRANCH_KIND_AT,
            BRANCH_KIND_AT,
            BRANCH_KIND_AT,
            BRANCH_KIND_TCC,
            BRANCH_KIND_SAGA,
            BRANCH_KIND_SAGA,
            BRANCH_KIND_XA);
    private static final long PATIENT_MILLIS = 30_000;

    boolean ended;
    private final int number;
    private final World world;
    private final List<Application> applications;
    private final Referee referee;
    private final boolean patient;
    /** Only honours the locks of others. */
    private final boolean local;

    private Begin.Builder begin;
    private int threads;
    private int branches;

    /** A patient script's limits are so long that only a wait that nothing would end reaches them. */
    Script(int number, World world, List<Application> applications, Referee referee, boolean patient) {
        this.number = number;
        this.world = world;
        this.applications = applications;
        this.referee = referee;
        this.patient = patient;
        this.local = world.chance(0.1);
    }

    void start() {
        begin = Messages.begin(number, world.timers.now())
                .setTimeoutMillis(patient ? 2 * PATIENT_MILLIS : 200 + world.random.nextInt(5000));
        threads = world.chance(0.2) ? 2 : 1;
        for (int i = 0; i < threads; i++) {
            step(1 + world.random.nextInt(4));
        }
    }

    private void step(int left) {
        if (left == 0) {
            if (--threads == 0) {
                end();
            }
            return;
        }
        Acquire.Builder acquire = Messages.acquire(number, world.chance(0.5) ? STANCE_HOLDING : STANCE_TRY)
                .setBegin(begin)
                .setResource(world.oneOf(Application.RESOURCES))
                .setWaitMillis(patient ? PATIENT_MILLIS : world.random.nextInt(500));
        for (int i = world.random.nextInt(3); i >= 0; i--) {
            acquire.addLocks(Messages.rows(world.oneOf(MODES), world.oneOf(ROWS)));
        }
        if (local) {
            acquire.clearXid().clearBegin().setLocalOwner(number);
        } else if (world.chance(0.85)) {
            BranchKind kind = world.oneOf(KINDS);
            acquire.setBranch(Branch.newBuilder()
                    .setId(++branches)
                    .setKind(kind)
                    .setPending(kind == BRANCH_KIND_XA)
                    .setAction(kind == BRANCH_KIND_AT ? "" : Messages.ACTION));
        }
        take(world.oneOf(applications), acquire, 3, () -> world.within(20, () -> step(left - 1)));
    }

    private void take(Application application, Acquire.Builder acquire, int attempts, Runnable next) {
        Runnable committedLocally = referee.branchStarts(acquire.build());
        application.ask(acquire, reply -> {
            if (!reply.hasRefusal() && acquire.getBranch().getPending() && world.chance(0.9)) {
                Acquire.Builder prepared = acquire.clone();
                prepared.getBranchBuilder().setPending(false);
                take(application, prepared, 0, next);
            } else if (!reply.hasRefusal()) {
                committedLocally.run();
                next.run();
            } else if (reply.getRefusal().getCode() == REFUSAL_CODE_LOCK_BUSY && attempts > 0) {
                application.ask(
                        acquire.clone().clearBranch().setStance(STANCE_TURN),
                        turn -> take(application, acquire, attempts - 1, next));
            } else if (world.chance(0.3)) {
                application.ask(MarkRollbackOnly.newBuilder().setXid(begin.getXid()), marked -> next.run());
            } else {
                next.run();
            }
        });
    }

    private void end() {
        if (world.fault("initiator dies", 0.1)) {
            ended = true;
            return;
        }
        End.Builder end = Messages.rollback(number)
                .setCommit(world.chance(0.6))
                .setBegin(begin)
                .setWaitMillis(500);
        world.oneOf(applications).ask(end, reply -> ended = true);
    }
}
