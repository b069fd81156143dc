package io.afterimage.client.internal.resource;

import io.afterimage.client.internal.xa.XaDatabase;
import io.afterimage.client.internal.xa.XaLogin;
import io.afterimage.recorder.internal.spi.Resource;
import java.sql.Connection;
import java.sql.SQLException;

/** A database that this client records and finishes branches for, until it is closed. */
public final class ServedResource implements AutoCloseable {
    private final Source source;
    private final Runnable withdraw;

    ServedResource(Source source, Runnable withdraw) {
        this.source = source;
        this.withdraw = withdraw;
    }

    public Resource resource() {
        return source.resource();
    }

    /**
     * Returns a connection whose work takes part in global transactions. Closing it closes the given one.
     *
     * @param login in XA mode, signs on as the given connection has
     */
    public Connection connect(Connection connection, XaLogin login) throws SQLException {
        Connection recording = source.resource().record(connection);
        XaDatabase xa = source.xa();
        return xa == null ? recording : xa.route(recording, login);
    }

    /** Takes the offer back. The resource's branches are then left to other clients. */
    @Override
    public void close() {
        withdraw.run();
    }
}
