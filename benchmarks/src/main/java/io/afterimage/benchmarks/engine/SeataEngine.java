package io.afterimage.benchmarks.engine;

import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.apache.seata.core.context.RootContext;
import org.apache.seata.core.exception.TransactionException;
import org.apache.seata.core.model.GlobalStatus;
import org.apache.seata.rm.RMClient;
import org.apache.seata.rm.datasource.DataSourceProxy;
import org.apache.seata.tm.TMClient;
import org.apache.seata.tm.api.GlobalTransaction;
import org.apache.seata.tm.api.GlobalTransactionContext;

/** Apache Seata in AT mode, with its client's defaults. */
public final class SeataEngine implements Engine {
    private static final String APPLICATION = "transfers";
    private static final String GROUP = "default_tx_group";
    private static final ThreadLocal<GlobalTransaction> CURRENT = new ThreadLocal<>();

    public SeataEngine(String server) {
        System.setProperty("service.default.grouplist", server);
        System.setProperty("service.vgroupMapping." + GROUP, "default");
        System.setProperty("registry.type", "file");
        System.setProperty("config.type", "file");
        // It must be named, but need not exist.
        System.setProperty("config.file.name", "file.conf");
        TMClient.init(APPLICATION, GROUP);
        RMClient.init(APPLICATION, GROUP);
    }

    @Override
    public DataSource connect(ScratchDatabase database, DataSource pool, HoldingTime held) throws SQLException {
        String table = """
                CREATE TABLE undo_log (%1$s branch_id bigint NOT NULL, xid varchar(128) NOT NULL,
                  context varchar(128) NOT NULL, rollback_info %2$s NOT NULL, log_status int NOT NULL,
                  log_created %3$s NOT NULL, log_modified %3$s NOT NULL, UNIQUE (xid, branch_id))""";
        database.execute(
                database.database().isPostgresql()
                        ? table.formatted("id serial PRIMARY KEY,", "bytea", "timestamp(0)")
                        : table.formatted("", "longblob", "datetime(6)"),
                "CREATE INDEX undo_log_created ON undo_log (log_created)");
        return new DataSourceProxy(pool);
    }

    @Override
    public void begin() throws TransactionException {
        CURRENT.set(GlobalTransactionContext.createNew());
        CURRENT.get().begin(60_000, "transfer");
    }

    @Override
    public void commit() throws TransactionException {
        end(GlobalStatus.Committed);
    }

    @Override
    public void rollback() throws TransactionException {
        end(GlobalStatus.Rollbacked);
    }

    /** Seata tells of some failures by the status alone. */
    private static void end(GlobalStatus wanted) throws TransactionException {
        GlobalTransaction transaction = CURRENT.get();
        try {
            if (wanted == GlobalStatus.Committed) {
                transaction.commit();
            } else {
                transaction.rollback();
            }
        } finally {
            CURRENT.remove();
            RootContext.unbind();
        }
        if (transaction.getLocalStatus() != wanted) {
            throw new IllegalStateException("The status is " + transaction.getLocalStatus() + ", not " + wanted);
        }
    }

    /** Rows of another status are markers, which Seata keeps for days by design. */
    @Override
    public long backlog(ScratchDatabase database) throws SQLException {
        return Long.parseLong(database.query("SELECT COUNT(*) FROM undo_log WHERE log_status = 0")
                .get(0));
    }
}
