package io.afterimage.recorder.internal.dialect.mysql;

import io.afterimage.recorder.internal.db.Db;
import io.afterimage.recorder.internal.db.Outcome;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Sql;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;

/** Under READ COMMITTED no lock keeps new rows out of a range, so counts must show that none came in. */
final class Races {

    private Races() {}

    /** Whether a locking read also keeps others from inserting into what it read. */
    static boolean areLockedOut(Db db) throws SQLException {
        return db.connection().getTransactionIsolation() >= Connection.TRANSACTION_REPEATABLE_READ;
    }

    /** How many rows this session has overwritten or deleted, even with the values that they had. */
    static long rowsMet(Db db) throws SQLException {
        Sql status = Sql.of("SHOW SESSION STATUS WHERE Variable_name IN ('Handler_update', 'Handler_delete')");
        return db.list(status, row -> row.getLong(2)).stream()
                .mapToLong(Long::longValue)
                .sum();
    }

    static SQLException lost(Table table) {
        return new Refusal(
                "another transaction added rows to " + table.name() + " that could not be told from its own",
                "Try again, give the table a primary key, or use REPEATABLE READ.");
    }

    /** The count, or the number of rows that RETURNING gave. */
    static long rowsOf(Outcome outcome) throws SQLException {
        if (outcome.rows().isEmpty()) {
            return outcome.count();
        }
        ResultSet result = outcome.rows().get(0).result();
        long rows = result.last() ? result.getRow() : 0;
        result.beforeFirst();
        return rows;
    }
}
