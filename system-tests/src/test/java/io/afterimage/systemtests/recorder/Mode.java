package io.afterimage.systemtests.recorder;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.testsupport.Database;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The ways to set up driver and session that a case is run in. */
enum Mode {
    DEFAULT,
    /** The driver rewrites batches or sends them in bulk. */
    REWRITING,
    /** Statements are prepared on the server, and values travel in binary. */
    SERVER_PREPARED,
    /** The session spells and reads values in unusual ways. */
    ODD_SESSION,
    /** Written with the defaults and undone by a {@link Stranger}. */
    UNDONE_ELSEWHERE;

    static List<Mode> of(SqlCase c, Database database) {
        List<Mode> modes = new ArrayList<>(List.of(DEFAULT));
        if (database == Database.POSTGRESQL_15) {
            // The modes are the driver's, and the newest server tries them all.
            return modes;
        }
        boolean batches = c.steps().stream().anyMatch(step -> step.matches("(fails )?\\S*batch.*"));
        if (database != Database.H2 && batches) {
            modes.add(REWRITING);
        }
        if (database != Database.H2 && (c.has("prepared") || c.has("values"))) {
            modes.add(SERVER_PREPARED);
        }
        if (c.has("values")) {
            modes.addAll(List.of(ODD_SESSION, UNDONE_ELSEWHERE));
        }
        return modes;
    }

    String label(SqlCase c) {
        return this == DEFAULT
                ? c.name()
                : c.name() + "/" + name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    void configure(HikariDataSource pool, Database database) {
        driverProperties(database).forEach(pool::addDataSourceProperty);
        if (this == ODD_SESSION) {
            pool.setConnectionInitSql(oddSession(database));
        }
    }

    private Map<String, String> driverProperties(Database database) {
        if (database.isPostgresql()) {
            return switch (this) {
                case REWRITING -> Map.of("reWriteBatchedInserts", "true");
                case SERVER_PREPARED -> Map.of("prepareThreshold", "-1");
                default -> Map.of();
            };
        }
        if (database.isMysqlFamily()) {
            return switch (this) {
                case REWRITING ->
                    Map.of(database == Database.MYSQL ? "rewriteBatchedStatements" : "useBulkStmts", "true");
                case SERVER_PREPARED -> Map.of("useServerPrepStmts", "true");
                case ODD_SESSION -> Map.of("tinyInt1isBit", "false", "yearIsDateType", "false");
                default -> Map.of();
            };
        }
        return Map.of();
    }

    private static String oddSession(Database database) {
        return switch (database) {
            case POSTGRESQL_15, POSTGRESQL_18 ->
                "SET TIME ZONE 'Pacific/Chatham'; SET DateStyle = 'ISO, DMY'; SET IntervalStyle = sql_standard;"
                        + " SET extra_float_digits = -3; SET bytea_output = escape; SET xmloption = document";
            case MARIADB, MYSQL ->
                "SET time_zone = '+12:45', sql_mode = 'STRICT_ALL_TABLES,NO_ZERO_DATE,NO_ZERO_IN_DATE,ANSI_QUOTES,"
                        + "PIPES_AS_CONCAT,NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH,ONLY_FULL_GROUP_BY'";
            case H2 -> "SET TIME ZONE 'Pacific/Chatham'";
        };
    }
}
