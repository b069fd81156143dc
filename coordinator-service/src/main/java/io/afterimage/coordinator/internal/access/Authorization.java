package io.afterimage.coordinator.internal.access;

import static java.util.Objects.requireNonNullElse;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The header of that name. The scheme is in lower case. */
public record Authorization(String scheme, String credentials) {
    public static final String BASIC = "basic";
    public static final String BEARER = "bearer";
    public static final String SESSION = "session";

    public static Authorization parse(@Nullable String header) {
        String[] parts = requireNonNullElse(header, "").strip().split("\\s+", 2);
        return new Authorization(parts[0].toLowerCase(Locale.ROOT), parts.length > 1 ? parts[1] : "");
    }

    @Override
    public String toString() {
        return scheme;
    }
}
