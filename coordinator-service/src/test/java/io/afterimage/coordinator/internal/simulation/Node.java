package io.afterimage.coordinator.internal.simulation;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.core.Access;
import io.afterimage.coordinator.internal.core.Core;
import io.afterimage.coordinator.internal.core.Link;
import io.afterimage.coordinator.internal.core.Meters;
import io.afterimage.coordinator.internal.core.Policy;
import io.afterimage.coordinator.internal.core.Session;
import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.coordinator.internal.util.Timers;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorMessage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** The real core on a disk that may crash at any write. It runs in rounds, as the engine does. */
final class Node implements Journal.Term {
    private static final Policy POLICY = Policy.of(Messages.settings("branch-timeout", "1s", "blocked-retry", "1s"));

    Ledger ledger;
    int crashes;

    private final World world;
    private final Referee referee;
    private final Bug bug;
    private final List<Runnable> inbox = new ArrayList<>();
    private final List<Runnable> afterFlush = new ArrayList<>();
    private final List<Stream> streams = new ArrayList<>();
    private List<ByteString> disk = new ArrayList<>();
    private Core core;
    private Timers.Timer nextRound;

    Node(World world, Referee referee, Bug bug) {
        this.world = world;
        this.referee = referee;
        this.bug = bug;
        recover();
    }

    boolean isIdle() {
        return core != null
                && ledger.transactions().isEmpty()
                && ledger.locks().size() == 0
                && ledger.locks().holds() == 0
                && ledger.backlog().sites().isEmpty();
    }

    /** Null while the node is down. */
    Stream connect(Application application) {
        if (core == null) {
            return null;
        }
        Stream stream = new Stream(application);
        streams.add(stream);
        post(() -> {
            stream.session = core.connect(stream);
            core.receive(stream.session, Messages.message(0, Messages.hello(application.name)));
        });
        return stream;
    }

    /** Lost while the node is down. */
    void withCore(Consumer<Core> request) {
        if (core != null) {
            post(() -> request.accept(core));
        }
    }

    void afterFlush(Runnable answer) {
        afterFlush.add(answer);
    }

    private void post(Runnable event) {
        inbox.add(event);
        if (inbox.size() == 1) {
            world.timers.cancel(nextRound);
            nextRound = world.timers.after(world.random.nextInt(3), this::round);
        }
    }

    private void round() {
        core.advance(world.timers.now());
        inbox.forEach(Runnable::run);
        inbox.clear();
        try {
            core.flush();
            afterFlush.forEach(Runnable::run);
            afterFlush.clear();
            referee.afterRound(ledger);
            nextRound = world.timers.after(core.nextDue() - world.timers.now(), this::round);
        } catch (IOException crash) {
            crashes++;
            afterFlush.clear();
            core = null;
            if (bug == Bug.ANSWERS_BEFORE_THE_SYNC && disk.size() > 1) {
                disk.remove(disk.size() - 1);
            }
            List.copyOf(streams).forEach(Stream::close);
            world.within(300, this::recover);
        }
    }

    private void recover() {
        ledger = POLICY.newLedger();
        try {
            for (ByteString record : disk) {
                ledger.replay(record);
            }
        } catch (JournalDamagedException e) {
            throw new AssertionError(e);
        }
        referee.afterRecovery(ledger);
        core = new Core(ledger, this, POLICY, Access.OPEN, new Meters(), world.random, world.timers.now());
        round();
    }

    @Override
    public void append(ByteString record) throws IOException {
        mayCrash();
        disk.add(bug.store(record));
        mayCrash();
    }

    @Override
    public void confirm() throws IOException {
        mayCrash();
    }

    @Override
    public boolean wantsSnapshot() {
        return world.fault("snapshot", 0.03);
    }

    @Override
    public void replaceWith(Journal.Snapshot snapshot) throws IOException {
        List<ByteString> replacement = new ArrayList<>();
        snapshot.writeTo(record -> replacement.add(bug.store(record)));
        mayCrash();
        disk = replacement;
        mayCrash();
    }

    private void mayCrash() throws IOException {
        if (world.fault("crash", 0.015)) {
            throw new IOException("crash");
        }
    }

    final class Stream implements Link {
        private final Application application;
        private Session session;

        private Stream(Application application) {
            this.application = application;
        }

        void write(ClientMessage message) {
            world.carry(() -> whileOpen(() -> core.receive(session, bug.receive(message))));
        }

        /** The client has given up on it, which the coordinator notices only later. */
        void abandon() {
            world.within(1000, () -> whileOpen(() -> core.disconnect(session)));
        }

        @Override
        public void send(CoordinatorFrame frame) {
            for (CoordinatorMessage message : frame.getMessagesList()) {
                if (bug.sends(message)) {
                    referee.sent(message);
                    world.carry(() -> application.receive(message));
                }
            }
        }

        @Override
        public void close() {
            streams.remove(this);
            world.within(100, () -> application.lost(this));
        }

        private void whileOpen(Runnable event) {
            if (streams.contains(this)) {
                post(event);
            }
        }
    }
}
