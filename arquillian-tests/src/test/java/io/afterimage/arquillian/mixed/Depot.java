package io.afterimage.arquillian.mixed;

import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.Row;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import java.sql.SQLException;

/** The second server's part: AT on H2, a saga step on PostgreSQL and XA on MariaDB. */
@ApplicationScoped
@Path("depot")
public class Depot {
    @Inject
    Shipping shipping;

    @POST
    @Path("{id}")
    public String send(@PathParam("id") long id) throws SQLException {
        new Row(Db.ARCHIVE, id).add(-10);
        shipping.ship(id);
        new Row(Db.BILLING, id).add(-10);
        return "sent";
    }
}
