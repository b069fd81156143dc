package io.afterimage.client.internal.transaction;

import java.util.Map;

/** What a runtime needs of the resources that its client serves. */
public interface Offerings {
    void leaveUnrecorded(String resource, String table);

    /** For each resource, the branches whose phase two or clean-up is waiting or running. */
    Map<String, Integer> backlog();
}
