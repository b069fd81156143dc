package io.afterimage.client.internal.xa;

import java.sql.SQLException;
import javax.sql.XAConnection;

/** Opens the driver's XA connections as one user. Two that are equal may share connections. */
@FunctionalInterface
public interface XaLogin {
    XAConnection open() throws SQLException;
}
