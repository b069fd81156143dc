package io.afterimage.recorder.internal.dialect.mysql;

import io.afterimage.recorder.internal.catalog.Recent;
import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.SQLException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The catalog hides a table's triggers from a user without the TRIGGER privilege, for whom seeing none proves nothing. */
final class TriggerRights {
    private static final Pattern GRANT = Pattern.compile(
            "GRANT (?:.*, )?(?:ALL PRIVILEGES|TRIGGER)(?:, .*)? ON (?:\\*|[`\"](.*?)[`\"])\\.(?:\\*|[`\"](.*?)[`\"]) TO .*",
            Pattern.DOTALL);

    private final Recent<String, List<String>> grants = new Recent<>();

    void check(Db db, String schema, String table) throws SQLException {
        String user = String.valueOf(db.connection().getMetaData().getUserName());
        List<String> lines = grants.get(user);
        if (lines == null) {
            lines = db.list(Sql.of("SHOW GRANTS"), row -> row.getString(1));
            grants.put(user, lines);
        }
        if (lines.stream().noneMatch(line -> covers(line, schema, table))) {
            throw new Refusal(
                    "this user may not see whether " + table + " has triggers",
                    "Grant it the TRIGGER privilege on " + schema + ".");
        }
    }

    static boolean covers(String grant, String schema, String table) {
        Matcher on = GRANT.matcher(grant);
        return on.matches()
                && (on.group(1) == null || like(on.group(1), schema))
                && (on.group(2) == null || on.group(2).equalsIgnoreCase(table));
    }

    private static boolean like(String pattern, String name) {
        StringBuilder regex = new StringBuilder();
        boolean escaped = false;
        for (int i = 0; i < pattern.length(); i++) {
            char c = pattern.charAt(i);
            if (escaped || c != '\\') {
                regex.append(
                        escaped || (c != '%' && c != '_') ? Pattern.quote(String.valueOf(c)) : c == '%' ? ".*" : ".");
            }
            escaped = !escaped && c == '\\';
        }
        return Pattern.compile(regex.toString(), Pattern.CASE_INSENSITIVE)
                .matcher(name)
                .matches();
    }
}
