package io.afterimage.coordinator.internal.settings;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.util.Text;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The checked values of all settings. Immutable. */
public final class Settings {
    private static final Pattern DURATION = Pattern.compile("(\\d{1,9})\\s*(ms|s|m|h|d)");
    private static final Pattern CLIENT_SETTING = Pattern.compile(
            "AFTERIMAGE_(COORDINATOR_ADDRESSES|(CLIENT|LOCK|TRANSACTION|LIMIT|RESOURCE|XID|HEALTH)_.*)");
    private static final int LARGEST_FILE = 4 << 20;
    private static final Duration LONGEST = Duration.ofDays(365);

    private final Map<Setting, String> values = new EnumMap<>(Setting.class);

    /**
     * Reads and checks every setting.
     *
     * @param source the value for a key, or null
     * @throws InvalidSettingException if a value is wrong
     */
    public Settings(Function<String, @Nullable String> source) {
        for (Setting setting : Setting.values()) {
            String value = Objects.requireNonNullElse(source.apply(setting.key()), "")
                    .replace("\uFEFF", "")
                    .strip();
            values.put(setting, value.isEmpty() ? setting.fallback : value);
            check(setting);
        }
        new Combinations(this).check();
    }

    /** System properties, then environment variables, as MicroProfile Config reads them. */
    public static Settings ofProcess() {
        return new Settings(key -> Stream.of(
                        System.getProperty(key),
                        System.getenv(key),
                        System.getenv(key.replaceAll("[^A-Za-z0-9]", "_")),
                        System.getenv(Setting.environmentName(key)))
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null));
    }

    /** The names among these that look like ours but are a setting of neither the coordinator nor its clients. */
    public static Set<String> unknownAmong(Collection<String> names) {
        Set<String> unknown = new TreeSet<>();
        for (String name : names) {
            String normal = Setting.environmentName(name);
            boolean known = Arrays.stream(Setting.values())
                    .anyMatch(setting -> setting.key().equals(name)
                            || setting.environmentName().equals(name));
            if (!known
                    && normal.startsWith("AFTERIMAGE_")
                    && !CLIENT_SETTING.matcher(normal).matches()) {
                unknown.add(Text.clean(name, Text.NAME));
            }
        }
        return unknown;
    }

    /** Empty if the setting has no value. */
    public String text(Setting setting) {
        return requireNonNull(values.get(setting));
    }

    public boolean has(Setting setting) {
        return !text(setting).isEmpty();
    }

    public int number(Setting setting) {
        boolean port = setting.form == Setting.Form.PORT;
        int highest = port ? 65_535 : 1_000_000_000;
        String digits = text(setting).replace("_", "");
        long number = digits.matches("\\d{1,10}") ? Long.parseLong(digits) : 0;
        if (number < 1 || number > highest) {
            throw invalid(setting, (port ? "a port" : "a whole number") + " from 1 to " + highest);
        }
        return (int) number;
    }

    public Duration duration(Setting setting) {
        Duration duration = parseDuration(text(setting).toLowerCase(Locale.ROOT));
        if (duration.compareTo(LONGEST) > 0 || duration.isNegative() || duration.toMillis() < 1) {
            throw invalid(setting, "a duration from 1ms to 365d, written like 300ms, 5s, 10m, 1h or PT5S");
        }
        return duration;
    }

    /** A relative path starts at the directory that the process was started in. */
    public Path path(Setting setting) {
        try {
            return Path.of(text(setting)).toAbsolutePath().normalize();
        } catch (InvalidPathException e) {
            throw invalid(setting, "a path");
        }
    }

    public boolean flag(Setting setting) {
        return switch (text(setting).toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on", "1" -> true;
            case "false", "no", "off", "0" -> false;
            default -> throw invalid(setting, "true or false");
        };
    }

    /** The text of the file that the setting names. */
    public String content(Setting setting) {
        try {
            if (Files.size(path(setting)) <= LARGEST_FILE) {
                return decode(Files.readAllBytes(path(setting)));
            }
        } catch (IOException e) {
            throw invalid(setting, "a readable file of text in UTF-8");
        }
        throw invalid(setting, "a file of at most " + (LARGEST_FILE >> 20) + " MiB");
    }

    /** Windows PowerShell writes UTF-16, which its byte-order mark gives away. */
    private static String decode(byte[] bytes) throws CharacterCodingException {
        short mark = bytes.length < 2 ? 0 : ByteBuffer.wrap(bytes).getShort();
        boolean wide = mark == (short) 0xFEFF || mark == (short) 0xFFFE;
        return (wide ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8)
                .newDecoder()
                .decode(ByteBuffer.wrap(bytes))
                .toString()
                .replace("\uFEFF", "");
    }

    /** The URL may be a secret, so a refusal does not repeat it. */
    public URI url(Setting setting) {
        try {
            URI url = new URI(text(setting));
            if (url.getHost() != null
                    && url.getUserInfo() == null
                    && url.getPort() <= 65_535
                    && String.valueOf(url.getScheme()).matches("(?i)https?")) {
                return url;
            }
        } catch (URISyntaxException e) {
            // Reported below.
        }
        throw new InvalidSettingException("The setting " + setting.key() + " (" + setting.environmentName()
                + ") must be an http or https URL with a host, and without a user or a password.");
    }

    public InetAddress address(Setting setting) {
        try {
            return InetAddress.getByName(text(setting));
        } catch (UnknownHostException e) {
            throw invalid(setting, "an IP address or a name of this machine");
        }
    }

    public InvalidSettingException invalid(Setting setting, String accepted) {
        return new InvalidSettingException(setting, text(setting), accepted);
    }

    private void check(Setting setting) {
        switch (setting.form) {
            case HOST -> address(setting);
            case FLAG -> flag(setting);
            case FILE -> {
                if (has(setting) && !(Files.isRegularFile(path(setting)) && Files.isReadable(path(setting)))) {
                    throw invalid(setting, "a file that this user may read");
                }
            }
            case PORT, COUNT -> number(setting);
            case PATH -> path(setting);
            case URL -> {
                if (has(setting)) {
                    url(setting);
                }
            }
            case DURATION -> duration(setting);
            case TEXT -> {}
        }
    }

    /** Zero if the text is no duration. */
    private static Duration parseDuration(String text) {
        Matcher simple = DURATION.matcher(text);
        if (simple.matches()) {
            long amount = Long.parseLong(simple.group(1));
            return switch (simple.group(2)) {
                case "ms" -> Duration.ofMillis(amount);
                case "s" -> Duration.ofSeconds(amount);
                case "m" -> Duration.ofMinutes(amount);
                case "h" -> Duration.ofHours(amount);
                default -> Duration.ofDays(amount);
            };
        }
        try {
            return Duration.parse(text);
        } catch (DateTimeParseException e) {
            return Duration.ZERO;
        }
    }
}
