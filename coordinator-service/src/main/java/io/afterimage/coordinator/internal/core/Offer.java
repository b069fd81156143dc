package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.Site;
import java.util.LinkedHashSet;
import java.util.Set;

/** A client's offer to finish the branches of one resource. */
final class Offer {
    final Session session;
    final String resource;
    String databaseId = "";
    Set<String> actions = Set.of();

    /** The lanes whose order this client has not yet answered. */
    final Set<Lane> orders = new LinkedHashSet<>();

    Offer(Session session, String resource) {
        this.session = session;
        this.resource = resource;
    }

    /** On another database an undo would find no undo row, and report success. */
    boolean mayReach(Site site) {
        return databaseId.isEmpty() || site.databaseId().isEmpty() || databaseId.equals(site.databaseId());
    }
}
