package io.afterimage.coordinator.internal.core;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.util.Text;
import io.afterimage.protocol.internal.Acquire;
import io.afterimage.protocol.internal.Begin;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.protocol.internal.LockGroup;
import io.afterimage.protocol.internal.LockMode;
import io.afterimage.protocol.internal.Serve;
import io.afterimage.protocol.internal.Stance;
import java.time.Duration;
import java.util.random.RandomGenerator;

/** What a well-formed message looks like. A message is checked whole before anything is done. */
final class Checks {
    private static final String XID_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
    private static final int XID_LENGTH = 26;
    private static final int KEY_BYTES = 64;
    private static final int ACTION_LENGTH = 128;
    private static final int ACTIONS = 1000;
    private static final int VALUE_BYTES = 40;
    private static final int KEY_NAME_LENGTH = 4096;
    private static final long LONGEST_MILLIS = Duration.ofDays(365).toMillis();

    private Checks() {}

    static String newId(RandomGenerator random) {
        StringBuilder id = new StringBuilder();
        while (id.length() < XID_LENGTH) {
            id.append(XID_ALPHABET.charAt(random.nextInt(XID_ALPHABET.length())));
        }
        return id.toString();
    }

    /** An unsigned duration from the wire, cut to what cannot overflow. */
    static long millis(long unsigned) {
        return unsigned < 0 ? LONGEST_MILLIS : Math.min(unsigned, LONGEST_MILLIS);
    }

    static void xid(String xid) throws Refused {
        boolean sound = xid.length() == XID_LENGTH;
        for (int i = 0; sound && i < XID_LENGTH; i++) {
            sound = XID_ALPHABET.indexOf(xid.charAt(i)) >= 0;
        }
        if (!sound) {
            throw Refused.malformed("'" + Text.clean(xid, 40) + "' is not an XID, which is " + XID_LENGTH
                    + " characters of Crockford's base 32 in upper case.");
        }
    }

    static void name(String what, String name) throws Refused {
        if (name.isEmpty() || name.length() > Text.NAME || !Text.isPlain(name)) {
            throw Refused.malformed("The " + what + " '" + Text.clean(name, 40) + "' must have 1 to " + Text.NAME
                    + " characters and no control character.");
        }
    }

    static void begin(Begin begin, String xid) throws Refused {
        xid(begin.getXid());
        require(begin.getXid().equals(xid), "The Begin inside a request must name the request's XID.");
        int size = begin.getInitiatorKey().size();
        require(size > 0 && size <= KEY_BYTES, "An initiator key has 1 to " + KEY_BYTES + " bytes.");
    }

    static void acquire(Acquire acquire) throws Refused {
        name("resource name", acquire.getResource());
        Stance stance = acquire.getStance();
        require(
                stance != Stance.STANCE_UNSPECIFIED && stance != Stance.UNRECOGNIZED,
                "An Acquire needs a known stance.");
        if (acquire.getXid().isEmpty()) {
            require(!acquire.hasBranch() && !acquire.hasBegin(), "An Acquire with a branch or a Begin needs an XID.");
        } else {
            xid(acquire.getXid());
        }
        if (acquire.hasBranch()) {
            BranchKind kind = acquire.getBranch().getKind();
            require(
                    kind != BranchKind.BRANCH_KIND_UNSPECIFIED && kind != BranchKind.UNRECOGNIZED,
                    "A branch needs a known kind.");
            require(stance != Stance.STANCE_TURN, "A request for a turn cannot add a branch.");
            action(acquire.getBranch().getAction());
            require(
                    !acquire.getBranch().getPending() || kind == BranchKind.BRANCH_KIND_XA,
                    "Only an XA branch can be pending.");
        }
        for (LockGroup group : acquire.getLocksList()) {
            group(group);
        }
    }

    static void serve(Serve serve) throws Refused {
        name("resource name", serve.getResource());
        require(serve.getActionsCount() <= ACTIONS, "A client has at most " + ACTIONS + " actions on one resource.");
        for (String action : serve.getActionsList()) {
            action(action);
        }
    }

    private static void action(String action) throws Refused {
        if (action.length() > ACTION_LENGTH || !Text.isPlain(action)) {
            throw Refused.malformed("The action '" + Text.clean(action, 40) + "' must have at most " + ACTION_LENGTH
                    + " characters and no control character.");
        }
    }

    private static void group(LockGroup group) throws Refused {
        LockMode mode = group.getMode();
        require(mode != LockMode.LOCK_MODE_UNSPECIFIED && mode != LockMode.UNRECOGNIZED, "A lock needs a known mode.");
        int length = group.getSchema().length() + group.getTable().length();
        for (String column : group.getKeyColumnsList()) {
            length += column.length() + 1;
        }
        require(!group.getTable().isEmpty(), "A lock must name a table.");
        require(
                length <= KEY_NAME_LENGTH,
                "A lock's schema, table and columns have at most " + KEY_NAME_LENGTH + " characters together.");
        for (ByteString value : group.getValuesList()) {
            require(value.size() <= VALUE_BYTES, "A lock's value has at most " + VALUE_BYTES + " bytes.");
        }
    }

    private static void require(boolean condition, String rule) throws Refused {
        if (!condition) {
            throw Refused.malformed(rule);
        }
    }
}
