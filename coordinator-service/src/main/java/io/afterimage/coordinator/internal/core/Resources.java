package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.Site;
import io.afterimage.coordinator.internal.util.Text;
import io.afterimage.protocol.internal.CoordinatorMessage;
import io.afterimage.protocol.internal.RefusalCode;
import io.afterimage.protocol.internal.RowsRestored;
import io.afterimage.protocol.internal.Serve;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Which clients serve which resources. */
final class Resources {
    private static final Logger LOG = System.getLogger(Resources.class.getName());
    private static final int OFFERS_PER_CLIENT = 1000;
    private static final int WARNINGS = 10;
    private static final int RELAYED_BYTES = 2 << 20;

    private final Map<String, List<Offer>> offers = new LinkedHashMap<>();

    /** Adds or updates the client's offer, and returns what looks wrong about it. */
    List<String> serve(Session session, Serve serve) throws Refused {
        String resource = serve.getResource();
        Offer offer = session.offers.get(resource);
        if (offer == null) {
            if (session.offers.size() >= OFFERS_PER_CLIENT) {
                throw new Refused(
                        RefusalCode.REFUSAL_CODE_LIMIT,
                        "One client serves at most " + OFFERS_PER_CLIENT + " resources.");
            }
            offer = new Offer(session, resource);
            session.offers.put(resource, offer);
            offers.computeIfAbsent(resource, any -> new ArrayList<>()).add(offer);
        }
        if (serve.getDatabaseId().isEmpty()) {
            return List.of();
        }
        offer.databaseId = Text.clean(serve.getDatabaseId(), Text.SENTENCE);
        List<String> warnings = warningsFor(offer);
        warnings.forEach(warning -> LOG.log(Level.WARNING, warning));
        return warnings;
    }

    void remove(Offer offer) {
        offer.session.offers.remove(offer.resource);
        offers.computeIfPresent(offer.resource, (resource, all) -> {
            all.remove(offer);
            return all.isEmpty() ? null : all;
        });
    }

    boolean isServed(String resource) {
        return offers.containsKey(resource);
    }

    /** The offers that are known to reach the site's database, or else those that might. */
    List<Offer> reaching(Site site) {
        List<Offer> possible = offers.getOrDefault(site.resource(), List.of()).stream()
                .filter(offer -> offer.mayReach(site))
                .toList();
        if (site.databaseId().isEmpty() || possible.stream().allMatch(offer -> offer.databaseId.isEmpty())) {
            return possible;
        }
        return possible.stream().filter(offer -> !offer.databaseId.isEmpty()).toList();
    }

    /** Tells the resource's other clients which rows an undo has changed. */
    void relay(Session from, String resource, RowsRestored restored) {
        RowsRestored.Builder rows = restored.getSerializedSize() <= RELAYED_BYTES
                ? restored.toBuilder()
                : RowsRestored.newBuilder().setEverything(true);
        RowsRestored message = rows.setResource(resource).build();
        for (Offer offer : offers.getOrDefault(resource, List.of())) {
            if (offer.session != from) {
                offer.session.send(CoordinatorMessage.newBuilder().setRowsRestored(message));
            }
        }
    }

    private List<String> warningsFor(Offer offer) {
        return offers.values().stream()
                .flatMap(List::stream)
                .filter(other -> !other.databaseId.isEmpty())
                .filter(other -> other.resource.equals(offer.resource) != other.databaseId.equals(offer.databaseId))
                .map(other -> warning(offer, other))
                .distinct()
                .limit(WARNINGS)
                .toList();
    }

    private static String warning(Offer offer, Offer other) {
        if (offer.resource.equals(other.resource)) {
            return "Resource " + offer.resource + " names two different databases, one in " + offer.session.describe()
                    + " and one in " + other.session.describe()
                    + ". Their rows would share locks. Give each database its own resource name.";
        }
        return "Resource " + offer.resource + " in " + offer.session.describe() + " and resource " + other.resource
                + " in " + other.session.describe() + " are the same database. Global locks do not protect a row that"
                + " is written under both names. Give the database one resource name.";
    }
}
