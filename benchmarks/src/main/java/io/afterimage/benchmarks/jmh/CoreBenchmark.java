package io.afterimage.benchmarks.jmh;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.core.Access;
import io.afterimage.coordinator.internal.core.Core;
import io.afterimage.coordinator.internal.core.Link;
import io.afterimage.coordinator.internal.core.Meters;
import io.afterimage.coordinator.internal.core.Policy;
import io.afterimage.coordinator.internal.core.Session;
import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.BranchesForgotten;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.CoordinatorFrame;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.End;
import io.afterimage.protocol.internal.ForgetBranches;
import io.afterimage.protocol.internal.Hello;
import io.afterimage.protocol.internal.LockGroup;
import io.afterimage.protocol.internal.LockMode;
import io.afterimage.protocol.internal.Serve;
import io.afterimage.protocol.internal.Stance;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** The coordinator's core, with no network and no disk. Records are encoded and dropped. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 4, time = 2)
@Measurement(iterations = 3, time = 2)
@Fork(1)
public class CoreBenchmark {
    private static final ByteString KEY = ByteString.copyFromUtf8("the initiator's key");

    private final Queue<ForgetBranches> cleanUps = new ArrayDeque<>();
    private final Policy policy = Policy.of(new Settings(key -> null));
    private long now = 1;
    private final Core core =
            new Core(policy.newLedger(), new NoDisk(), policy, Access.OPEN, new Meters(), new Random(1), now);
    private final Session session = core.connect(new Client());

    @Setup
    public void connect() throws IOException {
        round(ClientMessage.newBuilder()
                .setHello(Hello.newBuilder().setHighestVersion(1).setClientId("benchmark")));
        round(ClientMessage.newBuilder().setServe(Serve.newBuilder().setResource("debit")));
        round(ClientMessage.newBuilder().setServe(Serve.newBuilder().setResource("credit")));
    }

    /** Two branches, the commit, and a share of the clean-up, each request in a round of its own. */
    @Benchmark
    public void transfer() throws IOException {
        String digits = Long.toString(++now);
        String xid = "0".repeat(26 - digits.length()) + digits;
        Begin.Builder begin = Begin.newBuilder()
                .setXid(xid)
                .setName("transfer")
                .setInitiatorKey(KEY)
                .setSentAtMillis(now)
                .setTimeoutMillis(60_000);
        round(ClientMessage.newBuilder().setAcquire(branch(xid, 1, "debit").setBegin(begin)));
        round(ClientMessage.newBuilder().setAcquire(branch(xid, 2, "credit")));
        round(ClientMessage.newBuilder()
                .setEnd(End.newBuilder().setXid(xid).setInitiatorKey(KEY).setCommit(true)));
        while (!cleanUps.isEmpty()) {
            ForgetBranches order = cleanUps.remove();
            round(ClientMessage.newBuilder()
                    .setBranchesForgotten(BranchesForgotten.newBuilder()
                            .setResource(order.getResource())
                            .addAllBranches(order.getBranchesList())));
        }
    }

    private void round(ClientMessage.Builder request) throws IOException {
        core.advance(now);
        core.receive(session, request.setRequestId(now).build());
        core.flush();
    }

    private static Acquire.Builder branch(String xid, long id, String resource) {
        return Acquire.newBuilder()
                .setXid(xid)
                .setResource(resource)
                .setStance(Stance.STANCE_TRY)
                .setBranch(Branch.newBuilder().setId(id).setKind(BranchKind.BRANCH_KIND_AT))
                .addLocks(LockGroup.newBuilder()
                        .setTable("account")
                        .addKeyColumns("id")
                        .setMode(LockMode.LOCK_MODE_WRITE)
                        .addValues(ByteString.copyFromUtf8(xid)));
    }

    private final class Client implements Link {
        @Override
        public void send(CoordinatorFrame frame) {
            for (CoordinatorMessage message : frame.getMessagesList()) {
                if (message.getReply().hasRefusal() || message.getWelcome().hasRefusal()) {
                    throw new IllegalStateException(message.toString());
                }
                if (message.hasForgetBranches()) {
                    cleanUps.add(message.getForgetBranches());
                }
            }
        }

        @Override
        public void close() {
            throw new IllegalStateException("The core ended the stream.");
        }
    }

    private static final class NoDisk implements Journal.Term {
        @Override
        public void append(ByteString record) {}

        @Override
        public void confirm() {}

        @Override
        public boolean wantsSnapshot() {
            return false;
        }

        @Override
        public void replaceWith(Journal.Snapshot snapshot) {}
    }
}
