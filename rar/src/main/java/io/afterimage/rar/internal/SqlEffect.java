package io.afterimage.rar.internal;

import java.util.Locale;
import java.util.Set;

/**
 * What a statement may do, judged by its keywords. It decides only which connection counts as a JTA transaction's one
 * writer; what is recorded is the recorder's to decide. In doubt a statement writes.
 */
enum SqlEffect {
    READS,
    LOCKS,
    WRITES;

    private static final Set<String> QUERIES = Set.of("SELECT", "WITH", "VALUES", "TABLE", "SHOW", "SET");
    private static final Set<String> CHANGES = Set.of("INSERT", "UPDATE", "DELETE", "MERGE", "INTO");

    static SqlEffect of(String sql) {
        SqlEffect effect = READS;
        // Empty at the start of each statement.
        String previous = "";
        int at = 0;
        while (at < sql.length()) {
            char c = sql.charAt(at);
            if (!Character.isLetter(c) && c != '_') {
                previous = c == ';' ? "" : previous;
                at = skip(sql, at);
                continue;
            }
            int start = at;
            while (at < sql.length() && Character.isJavaIdentifierPart(sql.charAt(at))) {
                at++;
            }
            String word = sql.substring(start, at).toUpperCase(Locale.ROOT);
            if (previous.isEmpty()) {
                if (!QUERIES.contains(word) && !word.equals("CALL")) {
                    return WRITES;
                }
            } else if (previous.equals("CALL") && !word.equals("NEXT")) {
                // CALL NEXT VALUE FOR is how H2 reads a sequence.
                return WRITES;
            } else if (isLock(previous, word)) {
                effect = LOCKS;
            } else if (CHANGES.contains(word)) {
                return WRITES;
            }
            previous = word;
        }
        return effect;
    }

    private static boolean isLock(String previous, String word) {
        return (word.equals("UPDATE") || word.equals("SHARE"))
                && (previous.equals("FOR") || previous.equals("KEY") || previous.equals("IN"));
    }

    /** The position after the comment, the quoted text or the single character that starts here. */
    private static int skip(String sql, int at) {
        char c = sql.charAt(at);
        if (c == '\'' || c == '"' || c == '`') {
            return after(sql, String.valueOf(c), at + 1);
        }
        if (sql.startsWith("--", at)) {
            return after(sql, "\n", at);
        }
        return sql.startsWith("/*", at) ? after(sql, "*/", at + 2) : at + 1;
    }

    private static int after(String sql, String end, int from) {
        int found = sql.indexOf(end, from);
        return found < 0 ? sql.length() : found + end.length();
    }
}
