package io.afterimage.benchmarks.engine;

import io.afterimage.testsupport.ScratchDatabase;
import jakarta.transaction.Synchronization;
import jakarta.transaction.TransactionManager;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Deque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.LinkedBlockingDeque;
import javax.sql.DataSource;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAResource;
import org.mariadb.jdbc.MariaDbDataSource;
import org.postgresql.xa.PGXADataSource;

/** Two-phase commit by Narayana inside this process, with its default synced log. */
public final class XaEngine implements Engine {
    private record Link(XAResource resource, Connection unclosable) {}

    private final TransactionManager manager;
    private final Queue<XAConnection> opened = new ConcurrentLinkedQueue<>();

    public XaEngine(Path log) {
        System.setProperty("ObjectStoreEnvironmentBean.objectStoreDir", log.toString());
        System.setProperty("com.arjuna.ats.arjuna.objectstore.objectStoreDir", log.toString());
        System.setProperty("CoordinatorEnvironmentBean.transactionStatusManagerEnable", "false");
        manager = com.arjuna.ats.jta.TransactionManager.transactionManager();
    }

    @Override
    public DataSource connect(ScratchDatabase database, DataSource pool, HoldingTime held) {
        Deque<Link> idle = new LinkedBlockingDeque<>();
        return proxy(DataSource.class, (self, method, arguments) -> {
            long start = System.nanoTime();
            Link waiting = idle.pollFirst();
            Link link = waiting == null ? open(database) : waiting;
            manager.getTransaction().enlistResource(link.resource());
            manager.getTransaction().registerSynchronization(new Synchronization() {
                @Override
                public void beforeCompletion() {}

                @Override
                public void afterCompletion(int status) {
                    held.add(System.nanoTime() - start);
                    idle.addFirst(link);
                }
            });
            return link.unclosable();
        });
    }

    private Link open(ScratchDatabase database) throws SQLException {
        XADataSource source;
        if (database.database().isPostgresql()) {
            PGXADataSource postgresql = new PGXADataSource();
            postgresql.setUrl(database.url());
            source = postgresql;
        } else {
            source = new MariaDbDataSource(database.url());
        }
        XAConnection xa = source.getXAConnection(database.user(), "");
        opened.add(xa);
        Connection connection = xa.getConnection();
        return new Link(
                xa.getXAResource(),
                proxy(
                        Connection.class,
                        (self, method, arguments) ->
                                method.getName().equals("close") ? Void.TYPE : method.invoke(connection, arguments)));
    }

    private static <T> T proxy(Class<T> type, InvocationHandler handler) {
        return type.cast(Proxy.newProxyInstance(XaEngine.class.getClassLoader(), new Class<?>[] {type}, handler));
    }

    @Override
    public void begin() throws Exception {
        manager.begin();
    }

    @Override
    public void commit() throws Exception {
        manager.commit();
    }

    @Override
    public void rollback() throws Exception {
        manager.rollback();
    }

    @Override
    public void close() {
        for (XAConnection connection : opened) {
            try {
                connection.close();
            } catch (SQLException e) {
                System.err.println("An XA connection did not close: " + e);
            }
        }
    }
}
