package io.afterimage.coordinator.internal.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The token file: on each line a token and the resources that it may use. No message ever repeats a token. */
public final class Tokens {
    private static final int SHORTEST = 16;

    /** Keyed by digest, so that the time of a look-up says nothing about a token. */
    private final Map<String, Set<String>> resourcesByDigest = new HashMap<>();

    public Tokens(Settings settings) {
        List<String> lines =
                settings.content(Setting.TOKEN_FILE).lines().map(String::strip).toList();
        for (int i = 0; i < lines.size(); i++) {
            if (lines.get(i).isEmpty() || lines.get(i).startsWith("#")) {
                continue;
            }
            List<String> words =
                    Pattern.compile("[\\s,]+").splitAsStream(lines.get(i)).toList();
            if (words.size() < 2 || words.get(0).length() < SHORTEST) {
                throw settings.invalid(
                        Setting.TOKEN_FILE,
                        "a file whose line " + (i + 1) + " has a token of at least " + SHORTEST
                                + " characters and then its resources, or *");
            }
            if (resourcesByDigest.put(digest(words.get(0)), Set.copyOf(words.subList(1, words.size()))) != null) {
                throw settings.invalid(
                        Setting.TOKEN_FILE, "a file whose line " + (i + 1) + " repeats no earlier token");
            }
        }
        if (resourcesByDigest.isEmpty()) {
            throw settings.invalid(Setting.TOKEN_FILE, "a file with at least one token");
        }
    }

    /** Null if the token is not known. */
    public @Nullable Predicate<String> resourcesOf(String token) {
        Set<String> resources = resourcesByDigest.get(digest(token));
        if (resources == null) {
            return null;
        }
        return resource -> resources.contains(resource) || resources.contains("*");
    }

    private static String digest(String token) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(token.getBytes(UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }
}
