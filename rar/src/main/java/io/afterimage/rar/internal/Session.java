package io.afterimage.rar.internal;

import io.afterimage.client.internal.resource.ServedResource;
import io.afterimage.client.internal.xa.XaLogin;
import java.sql.Connection;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * One open database connection with the recorder on top.
 *
 * @param connection the recording connection, through which all of an application's SQL goes
 * @param driverBranch null unless the connection came from an {@code XADataSource}
 */
record Session(
        Physical physical,
        ServedResource resource,
        Connection connection,
        SessionSettings settings,
        @Nullable DriverBranch driverBranch) {

    static Session over(Physical physical, ServedResource resource, XaLogin login) throws SQLException {
        try {
            DriverBranch branch = physical.xa() == null
                    ? null
                    : new DriverBranch(physical.connection(), physical.xa().getXAResource());
            Connection recording =
                    resource.connect(branch == null ? physical.connection() : branch.connection(), login);
            return new Session(physical, resource, recording, new SessionSettings(recording), branch);
        } catch (SQLException | RuntimeException e) {
            physical.close();
            throw e;
        }
    }
}
