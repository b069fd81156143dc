package io.afterimage.rar.internal;

import io.afterimage.client.internal.Engine;
import io.afterimage.client.internal.resource.ServedResource;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * One resource name and the database behind it. It outlives the factories that share the name, which a server replaces
 * when their configuration changes. Thread-safe.
 */
final class ServedDatabase implements AutoCloseable {
    private final String name;
    private final PhaseTwoConnections phaseTwo = new PhaseTwoConnections(this);
    private volatile @Nullable Factory newest;
    private volatile @Nullable ServedResource offer;
    private volatile @Nullable String reachedAddress;

    ServedDatabase(String name) {
        this.name = name;
    }

    /** Phase two goes through the newest factory, so that it follows a changed password. */
    void add(Factory factory) {
        String conflict = conflict(factory.database());
        if (conflict != null) {
            throw new IllegalArgumentException(conflict);
        }
        newest = factory;
        phaseTwo.closeIdle();
    }

    /** An undo sent to another database would find nothing to restore, and report success. */
    private @Nullable String conflict(Database database) {
        String reached = reachedAddress;
        if (reached == null || reached.equals(database.address())) {
            return null;
        }
        return "Two connection factories with resourceName " + name + " differ in their url or dataSourceJndiName."
                + " Give each database a name of its own. To move a resource, restart the server.";
    }

    /** Opens a connection. The first that succeeds settles which database the name stands for. */
    Physical open(Factory factory, SignOn signOn) throws SQLException {
        Physical physical = factory.database().open(signOn);
        synchronized (this) {
            String conflict = conflict(factory.database());
            if (conflict != null) {
                physical.close();
                throw new SQLException(conflict, "08004");
            }
            if (reachedAddress == null) {
                reachedAddress = factory.database().address();
                if (conflict(phaseTwoFactory().database()) != null) {
                    newest = factory;
                }
            }
        }
        return physical;
    }

    Factory phaseTwoFactory() throws SQLException {
        Factory factory = newest;
        if (factory == null) {
            throw new SQLException("Resource " + name + " has no connection factory.", "08001");
        }
        return factory;
    }

    /** Called again when the resource's settings change. Connections in use finish with the old ones. */
    void serve(Engine engine) {
        ServedResource previous = offer;
        ServedResource served = engine.serve(
                name, phaseTwo, engine.isXaMode(name) ? () -> phaseTwoFactory().openXaForPhaseTwo() : null);
        offer = served;
        if (previous != null) {
            previous.close();
        }
    }

    ServedResource resource() throws SQLException {
        ServedResource served = offer;
        if (served == null) {
            throw new SQLException("The Afterimage resource adapter has stopped.", "08003");
        }
        return served;
    }

    @Override
    public void close() {
        offer = null;
        phaseTwo.close();
    }
}
