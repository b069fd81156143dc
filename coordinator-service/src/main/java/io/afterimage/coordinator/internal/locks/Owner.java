package io.afterimage.coordinator.internal.locks;

import java.util.ArrayList;
import java.util.List;

/** A global transaction, or a local one that only honours locks and so never holds any. */
public final class Owner {
    final String xid;
    final String name;
    List<Lock> held = List.of();

    /** Its waiting requests and its turns, oldest first. */
    final List<LockRequest> requests = new ArrayList<>(0);

    boolean rollingBack;

    public Owner(String xid, String name) {
        this.xid = xid;
        this.name = name;
    }

    /** From now on, requests that hold database locks give way to it. */
    public void startRollingBack() {
        rollingBack = true;
    }

    public int locksHeld() {
        return held.size();
    }

    public boolean isIdle() {
        return requests.isEmpty();
    }

    List<LockRequest> waiting() {
        return requests(false);
    }

    List<LockRequest> turns() {
        return requests(true);
    }

    private List<LockRequest> requests(boolean turn) {
        return requests.isEmpty()
                ? List.of()
                : requests.stream().filter(request -> request.hasTurn == turn).toList();
    }

    String describe() {
        if (xid.isEmpty()) {
            return "a local transaction of " + name;
        }
        return "global transaction " + xid + (name.isEmpty() ? "" : " (" + name + ")");
    }
}
