package io.afterimage.systemtests.branches;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.Work;
import io.afterimage.client.internal.Engine;
import io.afterimage.client.internal.XaModePool;
import io.afterimage.client.internal.settings.ClientSettings;
import io.afterimage.internal.RuntimeTransactionManager;
import io.afterimage.internal.Step;
import io.afterimage.internal.TransactionRuntime;
import io.afterimage.systemtests.Clients;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.util.stream.Stream;
import javax.sql.DataSource;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;

/** One instance of an application with steps. It is put together as the resource adapter does it, without a server. */
public final class Instance implements AutoCloseable {
    private final Engine engine;
    public final GlobalTransactionManager transactions;

    public Instance(String coordinator, String... keysAndValues) {
        engine = Engine.start(ClientSettings.from(Clients.settings(coordinator, keysAndValues)), task -> {
            Thread thread = new Thread(task);
            thread.setDaemon(true);
            thread.start();
        });
        transactions = new RuntimeTransactionManager(engine::runtime);
    }

    public TransactionRuntime runtime() {
        return engine.runtime();
    }

    public DataSource recorded(String name, DataSource pool) {
        return engine.serve(name, pool::getConnection).resource().record(pool, engine.executor());
    }

    public DataSource inXaMode(String name, DataSource pool, XADataSource xa) {
        return XaModePool.serve(engine, name, pool, xa);
    }

    public LedgerStep step(Step.Kind kind, String resource, DataSource recorded, boolean external) {
        LedgerStep step = new LedgerStep(
                runtime(),
                new Step.Description(kind, kind + (external ? "-external" : ""), resource, external),
                recorded);
        runtime().addStep(step);
        return step;
    }

    /** Runs the work in a new transaction, and returns that, still open and bound to no thread. */
    public GlobalTransaction open(Work<?, Exception> work) throws Exception {
        GlobalTransaction transaction = transactions.begin();
        try {
            work.run();
        } finally {
            runtime().bind(null);
        }
        return transaction;
    }

    public static XADataSource xaSource(String url, String user) throws ReflectiveOperationException {
        String className = switch (url.split(":", -1)[1]) {
            case "postgresql" -> "org.postgresql.xa.PGXADataSource";
            case "mariadb" -> "org.mariadb.jdbc.MariaDbDataSource";
            case "mysql" -> "com.mysql.cj.jdbc.MysqlXADataSource";
            default -> "org.h2.jdbcx.JdbcDataSource";
        };
        XADataSource source = Class.forName(className)
                .asSubclass(XADataSource.class)
                .getConstructor()
                .newInstance();
        source.getClass().getMethod("setUrl", String.class).invoke(source, url);
        source.getClass().getMethod("setUser", String.class).invoke(source, user);
        return source;
    }

    /** The XA branches of this transaction that the database server has prepared. */
    public static long prepared(XADataSource source, String xid) throws SQLException, XAException {
        XAConnection connection = source.getXAConnection();
        try {
            return Stream.of(connection.getXAResource().recover(XAResource.TMSTARTRSCAN | XAResource.TMENDRSCAN))
                    .filter(id -> new String(id.getGlobalTransactionId(), StandardCharsets.US_ASCII).equals(xid))
                    .count();
        } finally {
            connection.close();
        }
    }

    @Override
    public void close() {
        engine.close();
    }
}
