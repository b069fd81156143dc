package io.afterimage.client.internal.transaction;

import io.afterimage.client.internal.steps.FenceTable;
import io.afterimage.internal.Step;
import java.sql.SQLException;
import java.util.Map;

/** What a runtime needs of the resources that its client serves. */
public interface Offerings {
    void leaveUnrecorded(String resource, String table);

    /** For each resource, the branches whose phase two or clean-up is waiting or running. */
    Map<String, Integer> backlog();

    void addStep(Step step);

    void removeStep(Step step);

    /** Throws if the resource is not served here. */
    FenceTable fence(String resource) throws SQLException;
}
