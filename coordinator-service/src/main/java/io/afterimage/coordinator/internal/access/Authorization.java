package io.afterimage.coordinator.internal.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.util.Base64;
import java.util.List;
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

    /** The user and the password, or nothing if this is not well-formed HTTP Basic. */
    public List<String> userAndPassword() {
        try {
            String[] pair = new String(Base64.getDecoder().decode(credentials), UTF_8).split(":", 2);
            return scheme.equals(BASIC) && pair.length == 2 ? List.of(pair) : List.of();
        } catch (IllegalArgumentException e) {
            return List.of();
        }
    }

    /** Whether it has the form of credentials. Liberty answers some that have not with an internal error. */
    public boolean isWellFormed() {
        return switch (scheme) {
            case BASIC -> !userAndPassword().isEmpty();
            case BEARER, SESSION -> credentials.matches("[\\w.=-]+");
            default -> false;
        };
    }

    @Override
    public String toString() {
        return scheme;
    }
}
