package io.afterimage.client.internal.link;

import io.afterimage.protocol.internal.FinishBranch;
import io.afterimage.protocol.internal.ForgetBranches;
import io.afterimage.protocol.internal.InspectBranch;
import io.afterimage.protocol.internal.ResolveBranch;
import io.afterimage.protocol.internal.RowsRestored;

/** Takes what the coordinator sends unasked. Called on the network thread, so it must not block. */
public interface Inbox {

    /** A stream is up, and nothing else has been sent on it yet. Called on the connecting thread. */
    void connected(Session session);

    void finish(FinishBranch order);

    void forget(ForgetBranches order);

    void restored(RowsRestored rows);

    void inspect(InspectBranch question);

    void resolve(ResolveBranch order);
}
