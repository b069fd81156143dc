package io.afterimage.coordinator.internal.settings;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A node of a cluster, and where the other nodes reach it. */
public record Peer(String name, String host, int port) {
    private static final Pattern FORM =
            Pattern.compile("([\\w.-]{1,64})\\s*=\\s*([\\w.-]+|\\[[\\p{XDigit}:.]+]):(\\d{1,5})");

    public static List<Peer> all(Settings settings) {
        List<Peer> peers = new ArrayList<>();
        for (String text : settings.text(Setting.CLUSTER_PEERS).split(",", -1)) {
            Matcher match = FORM.matcher(text.strip());
            Peer peer =
                    match.matches() ? new Peer(match.group(1), match.group(2), Integer.parseInt(match.group(3))) : null;
            if (peer == null
                    || peer.port < 1
                    || peer.port > 65_535
                    || peers.stream().anyMatch(peer::clashesWith)) {
                throw settings.invalid(
                        Setting.CLUSTER_PEERS,
                        "a list of distinct nodes, such as a=host1:7452,b=host2:7452,c=host3:7452");
            }
            peers.add(peer);
        }
        return peers;
    }

    public static Peer self(Settings settings) {
        return all(settings).stream()
                .filter(peer -> peer.name.equals(settings.text(Setting.CLUSTER_NODE)))
                .findFirst()
                .orElseThrow(() ->
                        settings.invalid(Setting.CLUSTER_NODE, "one of the names in " + Setting.CLUSTER_PEERS.key()));
    }

    public String address() {
        return host + ":" + port;
    }

    private boolean clashesWith(Peer other) {
        return name.equals(other.name) || address().equalsIgnoreCase(other.address());
    }
}
