package io.afterimage.coordinator.internal.access;

import static java.util.Objects.requireNonNull;

import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.util.Text;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The users of the users file, or else {@code admin} with a password of its own. No message repeats a password. */
public final class Users {
    private static final String PASSWORD_FILE = "admin-password";
    private static final Logger LOG = System.getLogger(Users.class.getName());
    private static final int SHORTEST = 16;
    private static final Pattern LINE = Pattern.compile("([^\\s:]{1,100})\\s+(?i:(viewer|operator))\\s+(\\S.*)");

    private final Map<String, User> byDigest = new HashMap<>();

    private Users() {}

    public static Users load(Settings settings) throws IOException {
        Users users = new Users();
        if (settings.has(Setting.USERS_FILE)) {
            users.read(settings);
        } else {
            Path file = passwordFile(settings);
            users.add(new User("admin", User.OPERATOR), adminPassword(file));
            LOG.log(Level.INFO, "The password of the console's user admin is in " + file + ".");
        }
        return users;
    }

    public static Path passwordFile(Settings settings) {
        return settings.path(Setting.DATA_DIR).resolve(PASSWORD_FILE);
    }

    public @Nullable User find(String name, String password) {
        return byDigest.get(Secrets.digest(name + "\n" + password));
    }

    private void add(User user, String password) {
        byDigest.put(Secrets.digest(user.name() + "\n" + password), user);
    }

    private void read(Settings settings) {
        List<String> lines =
                settings.content(Setting.USERS_FILE).lines().map(String::strip).toList();
        Set<String> names = new HashSet<>();
        for (int i = 0; i < lines.size(); i++) {
            if (lines.get(i).isEmpty() || lines.get(i).startsWith("#")) {
                continue;
            }
            Matcher line = LINE.matcher(lines.get(i));
            if (!line.matches() || line.group(3).length() < SHORTEST || !Text.isPlain(line.group(1))) {
                throw settings.invalid(
                        Setting.USERS_FILE,
                        "a file whose line " + (i + 1) + " has a name without a colon, then viewer or operator, then"
                                + " a password of at least " + SHORTEST + " characters");
            }
            if (!names.add(line.group(1))) {
                throw settings.invalid(Setting.USERS_FILE, "a file whose line " + (i + 1) + " repeats no earlier name");
            }
            add(new User(line.group(1), line.group(2).toLowerCase(Locale.ROOT)), line.group(3));
        }
        if (names.isEmpty()) {
            throw settings.invalid(Setting.USERS_FILE, "a file with at least one user");
        }
    }

    private static String adminPassword(Path file) throws IOException {
        String password;
        try {
            // An empty one is what a power cut during the first start leaves.
            if (!Files.exists(file) || Files.size(file) == 0) {
                create(file);
            }
            password = Files.readString(file).replace("\uFEFF", "").strip();
        } catch (IOException e) {
            throw new IOException(
                    "Cannot keep the console's password in " + file + " (" + e + "). Set " + Setting.DATA_DIR.key()
                            + " to a directory that this user may write, or set " + Setting.USERS_FILE.key() + ".",
                    e);
        }
        if (password.length() < SHORTEST) {
            throw new IOException("The password in " + file + " has fewer than " + SHORTEST
                    + " characters. Make it longer, or delete the file to get a random one.");
        }
        return password;
    }

    private static void create(Path file) throws IOException {
        Path directory = requireNonNull(file.getParent());
        if (!Files.isDirectory(directory)) {
            Files.createDirectories(directory);
            if (directory.getFileSystem().supportedFileAttributeViews().contains("posix")) {
                Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwx------"));
            }
        }
        // A temporary file is its owner's alone from its first moment.
        Path draft = Files.createTempFile(directory, PASSWORD_FILE, ".new");
        try {
            Files.writeString(draft, Secrets.create() + "\n");
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
    }
}
