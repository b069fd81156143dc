package io.afterimage.systemtests.recorder;

import io.afterimage.testsupport.Database;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * One case of a {@code .cases} file. The README beside those files gives the format.
 *
 * @param lines its directives and steps, with the file's fixture as {@code given} lines
 * @param script calls that no step can express, made after the steps
 */
record SqlCase(String name, Set<String> databases, Set<String> marks, List<String> lines, Script script) {
    private static final Set<String> DIRECTIVES = Set.of("given", "setting", "driver", "skip", "compare", "stays");

    static List<SqlCase> parse(List<String> file) {
        List<SqlCase> cases = new ArrayList<>();
        Set<String> databases = Set.of();
        List<String> fixture = new ArrayList<>();
        for (String raw : file) {
            String line = raw.strip();
            if (line.isEmpty() || line.startsWith("#")) {
                continue;
            }
            List<String> words = List.of(rest(line).split("\\s+"));
            switch (verb(line)) {
                case "on" -> databases = Set.copyOf(words);
                case "fixture" -> fixture.add("given " + rest(line));
                case "case" -> {
                    Set<String> marks = Set.copyOf(words.subList(1, words.size()));
                    cases.add(new SqlCase(words.get(0), databases, marks, new ArrayList<>(fixture), Script.NONE));
                }
                default -> cases.get(cases.size() - 1).lines().add(line);
            }
        }
        return cases;
    }

    static String verb(String line) {
        return line.split(" ", 2)[0];
    }

    static String rest(String line) {
        return line.substring(verb(line).length()).strip();
    }

    boolean has(String mark) {
        return marks.contains(mark);
    }

    /** What follows the verb on each line that has it. */
    List<String> all(String verb) {
        return lines.stream()
                .filter(line -> verb(line).equals(verb))
                .map(SqlCase::rest)
                .toList();
    }

    List<String> steps() {
        return lines.stream().filter(line -> !DIRECTIVES.contains(verb(line))).toList();
    }

    boolean isFor(Database database) {
        return databases.contains(id(database))
                || (database.isPostgresql() && databases.contains("postgresql"))
                || (database.isMysqlFamily() && databases.contains("mariadb"));
    }

    Optional<String> reasonToSkip(Database database) {
        return all("skip").stream()
                .filter(skip -> verb(skip).equals(id(database)))
                .map(SqlCase::rest)
                .findFirst();
    }

    boolean mayBeRefused(Database database) {
        return has("may-refuse") || has("may-refuse:" + id(database));
    }

    /** Whether the bare driver is sure to give the same every time. */
    boolean isRepeatable() {
        return all("rival").isEmpty() && all("racing").isEmpty();
    }

    /** The case as a file of its own. */
    String text() {
        return "on " + String.join(" ", databases) + "\ncase " + (name + " " + String.join(" ", marks)).strip() + "\n  "
                + String.join("\n  ", lines) + "\n";
    }

    static String id(Database database) {
        return database.name().toLowerCase(Locale.ROOT);
    }
}
