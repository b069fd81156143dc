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
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Which clients serve which resources. */
final class Resources {
    private static final Logger LOG = System.getLogger(Resources.class.getName());
    private static final int OFFERS_PER_CLIENT = 1000;
    private static final int WARNINGS = 10;
    private static final int REMEMBERED_ROUTES = 10_000;
    private static final int RELAYED_BYTES = 2 << 20;

    private final Map<String, List<Offer>> offers = new LinkedHashMap<>();

    /** Emptied whenever an offer changes. */
    private final Map<Route, List<Offer>> reaching = new HashMap<>();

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
        reaching.clear();
        offer.actions = Set.copyOf(serve.getActionsList());
        offer.databaseId = Text.clean(serve.getDatabaseId(), Text.SENTENCE);
        if (offer.databaseId.isEmpty()) {
            return List.of();
        }
        List<String> warnings = warningsFor(offer);
        warnings.forEach(warning -> LOG.log(Level.WARNING, warning));
        return warnings;
    }

    void remove(Offer offer) {
        reaching.clear();
        offer.session.offers.remove(offer.resource);
        offers.computeIfPresent(offer.resource, (resource, all) -> {
            all.remove(offer);
            return all.isEmpty() ? null : all;
        });
    }

    /** The names of the clients, by resource. */
    Map<String, List<String>> instances() {
        Map<String, List<String>> instances = new HashMap<>();
        offers.forEach((resource, all) -> instances.put(
                resource, all.stream().map(offer -> offer.session.describe()).toList()));
        return instances;
    }

    List<Offer> reaching(Site site) {
        return reaching(new Route(site, ""));
    }

    /** The offers that have the action and are known to reach the database, or else those that might. */
    List<Offer> reaching(Route route) {
        if (reaching.size() >= REMEMBERED_ROUTES) {
            reaching.clear();
        }
        return reaching.computeIfAbsent(route, this::findReaching);
    }

    String whyNobodyReaches(Route route) {
        if (!offers.containsKey(route.site().resource())) {
            return "no connected application serves it.";
        }
        return reaching(route.site()).isEmpty()
                ? "the connected applications have another database under that name."
                : "no connected application has step " + route.action() + ".";
    }

    private List<Offer> findReaching(Route route) {
        Site site = route.site();
        List<Offer> possible = offers.getOrDefault(site.resource(), List.of()).stream()
                .filter(offer ->
                        offer.mayReach(site) && (route.action().isEmpty() || offer.actions.contains(route.action())))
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
