package io.afterimage.client.internal.xa;

import io.afterimage.client.internal.jdbc.Product;
import io.afterimage.recorder.internal.sql.Lexer;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Syntax;
import java.sql.SQLException;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The little that XA mode needs to know of a statement's text. */
final class XaSql {
    private static final Pattern MAY_END = Pattern.compile("(?i)\\b(?:commit|rollback|abort|end|prepare)\\b");
    private static final Set<String> ENDINGS = Set.of("COMMIT", "ABORT", "END");
    private static final Pattern ONE_TABLE = Pattern.compile(
            "(?is)\\s*(?:update|insert\\s+into|select\\s[^;()]{1,200}?\\sfrom)\\s+([\\w.\"`$]+)\\s*(?:\\(|set\\b|values\\b|where\\b|for\\b|\\w+\\s+where\\b|$)");

    private XaSql() {}

    /** MariaDB and MySQL refuse such statements in an XA transaction. The others would obey. */
    static boolean endsTransaction(String sql, Product product) {
        if (product == Product.MYSQL || !MAY_END.matcher(sql).find()) {
            return false;
        }
        Syntax syntax = new Syntax(product == Product.H2 ? Syntax.Family.H2 : Syntax.Family.POSTGRESQL, false, true);
        Span script;
        try {
            script = Lexer.read(sql, syntax, false, Integer.MAX_VALUE);
        } catch (SQLException malformed) {
            return false;
        }
        boolean inRoutineBody = false;
        for (Span statement : script.split(";")) {
            if (inRoutineBody && statement.has(0, "END")) {
                inRoutineBody = false;
            } else if (statement.at(0).isOneOf(ENDINGS)
                    || statement.has(0, "PREPARE", "TRANSACTION")
                    || (statement.has(0, "ROLLBACK") && !statement.mentions(Set.of("TO")))) {
                return true;
            } else {
                inRoutineBody |= statement.has(0, "CREATE") && statement.mentions(Set.of("ATOMIC"));
            }
        }
        return false;
    }

    /** Whether it is one of the plain statements with which JPA reads and advances one of these id tables. */
    static boolean isOnOneOf(String sql, Set<String> tables) {
        if (tables.isEmpty()) {
            return false;
        }
        Matcher statement = ONE_TABLE.matcher(sql);
        return statement.lookingAt() && tables.contains(plainName(statement.group(1)));
    }

    static String plainName(String table) {
        return table.substring(table.lastIndexOf('.') + 1)
                .replaceAll("[\"`]", "")
                .toLowerCase(Locale.ROOT);
    }
}
