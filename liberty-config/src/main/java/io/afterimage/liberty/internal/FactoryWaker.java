package io.afterimage.liberty.internal;

import com.ibm.wsspi.resource.ResourceFactory;
import io.afterimage.internal.Registry;
import java.lang.System.Logger.Level;
import java.sql.SQLException;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * Liberty creates a connection factory at its first lookup, and until then nobody would finish that database's pending
 * rollbacks. This looks up each of ours as soon as it is configured, which also reports a wrong one early.
 */
public final class FactoryWaker {
    private static final System.Logger LOG = System.getLogger("io.afterimage.liberty");

    private volatile @Nullable ExecutorService executor;

    public void setExecutor(ExecutorService executor) {
        this.executor = executor;
    }

    /** Not on this thread, which is still starting the adapter. */
    public void wake(ResourceFactory factory, Map<String, Object> properties) {
        Objects.requireNonNull(executor).execute(() -> {
            Object name = properties.getOrDefault("jndiName", properties.get("config.displayId"));
            try {
                DataSource source = (DataSource) factory.createResource(null);
                if (properties.containsKey("containerAuthDataRef")) {
                    // The container shows its credentials only when a connection is taken.
                    source.getConnection().close();
                }
            } catch (SQLException e) {
                LOG.log(Level.WARNING, "{0} cannot reach its database yet (SQLState {1}).", name, e.getSQLState());
            } catch (Exception e) {
                String reason = Registry.find() == null ? "The resource adapter has not started." : e.getMessage();
                LOG.log(Level.ERROR, "{0} cannot be used: {1}", name, reason);
            }
        });
    }
}
