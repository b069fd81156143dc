package io.afterimage.coordinator.internal.testing;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.BranchOutcome;
import io.afterimage.protocol.internal.BranchResult;
import io.afterimage.protocol.internal.BranchesForgotten;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.protocol.internal.End;
import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.protocol.internal.ForgetBranches;
import io.afterimage.protocol.internal.Hello;
import io.afterimage.protocol.internal.Inquire;
import io.afterimage.protocol.internal.LockGroup;
import io.afterimage.protocol.internal.LockMode;
import io.afterimage.protocol.internal.Serve;
import io.afterimage.protocol.internal.Stance;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Short ways to write what a client sends. */
public final class Messages {
    public static final ByteString KEY = ByteString.copyFromUtf8("initiator's key");
    public static final String STOCK = "stock";
    public static final String ACTION = "Payments.reserve";
    public static final long WAIT = 5000;

    private Messages() {}

    public static String xid(long number) {
        String digits = Long.toString(number);
        return "0".repeat(26 - digits.length()) + digits;
    }

    public static Settings settings(String... namesAndValues) {
        Map<String, String> values = new HashMap<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            values.put("afterimage.coordinator." + namesAndValues[i], namesAndValues[i + 1]);
        }
        return new Settings(values::get);
    }

    public static Hello.Builder hello(String client) {
        return Hello.newBuilder()
                .setLowestVersion(1)
                .setHighestVersion(1)
                .setClientId(client)
                .setClientName(client);
    }

    public static Serve.Builder serve(String resource) {
        return Serve.newBuilder().setResource(resource).addActions(ACTION);
    }

    public static Begin.Builder begin(long transaction, long now) {
        return Begin.newBuilder()
                .setXid(xid(transaction))
                .setName("tx" + transaction)
                .setTimeoutMillis(60_000)
                .setInitiatorKey(KEY)
                .setSentAtMillis(now);
    }

    public static LockGroup rows(LockMode mode, String... values) {
        return LockGroup.newBuilder()
                .setSchema("shop")
                .setTable("item")
                .addKeyColumns("id")
                .setMode(mode)
                .addAllValues(Stream.of(values).map(ByteString::copyFromUtf8).toList())
                .build();
    }

    public static LockGroup write(String... values) {
        return rows(LockMode.LOCK_MODE_WRITE, values);
    }

    /** Transaction 0 stands for a local one. */
    public static Acquire.Builder acquire(long transaction, Stance stance, LockGroup... locks) {
        return Acquire.newBuilder()
                .setXid(transaction == 0 ? "" : xid(transaction))
                .setResource(STOCK)
                .setStance(stance)
                .setWaitMillis(WAIT)
                .addAllLocks(List.of(locks));
    }

    public static Acquire.Builder holding(long transaction, LockGroup... locks) {
        return acquire(transaction, Stance.STANCE_HOLDING, locks);
    }

    public static Acquire.Builder trying(long transaction, LockGroup... locks) {
        return acquire(transaction, Stance.STANCE_TRY, locks);
    }

    public static Acquire.Builder turn(long transaction, LockGroup... locks) {
        return acquire(transaction, Stance.STANCE_TURN, locks);
    }

    public static Acquire.Builder branch(long transaction, long id, LockGroup... locks) {
        return holding(transaction, locks)
                .setBranch(Branch.newBuilder().setId(id).setKind(BranchKind.BRANCH_KIND_AT));
    }

    /** A branch without locks. Every test client has the action. */
    public static Acquire.Builder step(long transaction, long id, BranchKind kind, String resource) {
        return holding(transaction)
                .setResource(resource)
                .setBranch(Branch.newBuilder().setId(id).setKind(kind).setAction(ACTION));
    }

    public static End.Builder commit(long transaction) {
        return rollback(transaction).setCommit(true);
    }

    public static End.Builder rollback(long transaction) {
        return End.newBuilder().setXid(xid(transaction)).setInitiatorKey(KEY).setWaitMillis(WAIT);
    }

    public static Inquire.Builder inquire(long transaction) {
        return Inquire.newBuilder().setXid(xid(transaction));
    }

    public static BranchResult.Builder result(FinishBranch order, BranchOutcome outcome) {
        return BranchResult.newBuilder().setBranch(order.getBranch()).setOutcome(outcome);
    }

    public static BranchResult.Builder done(FinishBranch order) {
        return result(order, BranchOutcome.BRANCH_OUTCOME_DONE);
    }

    public static BranchesForgotten.Builder forgotten(ForgetBranches order) {
        return BranchesForgotten.newBuilder().setResource(order.getResource()).addAllBranches(order.getBranchesList());
    }

    /** Puts a body into the field of its type. */
    public static ClientMessage message(long requestId, com.google.protobuf.Message.Builder body) {
        var field = ClientMessage.getDescriptor().getOneofs().get(0).getFields().stream()
                .filter(candidate -> candidate.getMessageType().equals(body.getDescriptorForType()))
                .findFirst()
                .orElseThrow();
        return ClientMessage.newBuilder()
                .setRequestId(requestId)
                .setField(field, body.build())
                .build();
    }
}
