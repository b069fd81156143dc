package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.RegisteredBranch;
import io.afterimage.coordinator.internal.ledger.Site;

/**
 * What a client must have in order to finish a branch.
 *
 * @param action empty if the database is enough
 */
record Route(Site site, String action) {
    static Route of(RegisteredBranch branch) {
        return new Route(branch.site(), branch.action());
    }
}
