package io.afterimage.internal;

import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One application's settings for carrying the XID between services. Immutable. */
public final class XidSettings {
    private static final String PREFIX = "afterimage.xid.";
    private static final String ACCEPT = PREFIX + "accept";
    private static final String HOSTS = PREFIX + "hosts";
    private static final Pattern HOST =
            Pattern.compile("(\\*|(?:\\*\\.)?[\\w-][\\w.-]*|\\[[0-9a-f:.]+])(?::(\\d{1,5}))?");

    /** What a caller is told by an application that does not accept XIDs. */
    public static final String NOT_ACCEPTED =
            "This application does not join global transactions: its " + ACCEPT + " is false.";

    private record Host(String name, int port) {
        boolean matches(String host, int called) {
            return (port < 0 || port == called)
                    && (name.startsWith("*") ? host.endsWith(name.substring(1)) : host.equals(name));
        }
    }

    private final boolean accepts;
    private final List<Host> hosts;
    private final List<String> unknown = new ArrayList<>();

    /**
     * Reads a configuration, however its keys are spelled.
     *
     * @throws IllegalArgumentException if a value is wrong
     */
    public XidSettings(Iterable<String> names, Function<String, @Nullable String> lookup) {
        Map<String, String> spellings = new HashMap<>();
        for (String name : names) {
            String key = ApplicationSettings.plain(name).replace('_', '.');
            if (key.equals(ACCEPT) || key.equals(HOSTS)) {
                spellings.put(key, name);
            } else if (key.startsWith(PREFIX)) {
                unknown.add(name);
            }
        }
        Function<String, String> value = key -> {
            String found = lookup.apply(key);
            if (found == null) {
                found = lookup.apply(spellings.getOrDefault(key, key));
            }
            return found == null ? "" : found.strip();
        };
        String accept = value.apply(ACCEPT);
        accepts = accept.isEmpty() || Flags.parse(ACCEPT, accept);
        hosts = readHosts(value.apply(HOSTS));
    }

    private static List<Host> readHosts(String value) {
        List<Host> hosts = new ArrayList<>();
        for (String item : (value.isEmpty() ? "*" : value).split(",", -1)) {
            Matcher host = HOST.matcher(item.strip().toLowerCase(Locale.ROOT));
            if (host.matches()) {
                hosts.add(new Host(host.group(1), host.group(2) == null ? -1 : Integer.parseInt(host.group(2))));
            } else if (!item.isBlank()) {
                throw new IllegalArgumentException(HOSTS + " is '" + value + "', but must be a list of host, *.domain,"
                        + " [ipv6] or *, each with or without :port.");
            }
        }
        return hosts;
    }

    public boolean accepts() {
        return accepts;
    }

    /** Whether a call to this address is given the XID. */
    public boolean sendsTo(URI address) {
        // Not getHost(), which is null for a name with an underscore.
        String authority = Objects.requireNonNullElse(address.getRawAuthority(), "");
        Matcher called =
                HOST.matcher(authority.substring(authority.lastIndexOf('@') + 1).toLowerCase(Locale.ROOT));
        boolean readable = called.matches();
        String name = readable ? called.group(1) : "";
        int usual = "https".equalsIgnoreCase(address.getScheme()) ? 443 : 80;
        int port = readable && called.group(2) != null ? Integer.parseInt(called.group(2)) : usual;
        return hosts.stream().anyMatch(host -> host.matches(name, port));
    }

    /** One message for each key that looks like one of these settings and is not. */
    public List<String> warnings() {
        return unknown.stream()
                .map(key -> "The setting " + key + " is unknown. There are " + ACCEPT + " and " + HOSTS + ".")
                .toList();
    }
}
