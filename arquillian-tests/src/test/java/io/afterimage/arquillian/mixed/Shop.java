package io.afterimage.arquillian.mixed;

import io.afterimage.GlobalTransactionManager;
import io.afterimage.GlobalTransactional;
import io.afterimage.TransactionOptions;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.Row;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.client.Client;
import jakarta.ws.rs.client.ClientBuilder;
import java.sql.SQLException;
import java.time.Duration;

/** The first server's part: AT on H2, TCC and XA on PostgreSQL, and a call to the second server. */
@ApplicationScoped
@Path("shop/{id}")
public class Shop {
    @Inject
    GlobalTransactionManager transactions;

    @Inject
    Till till;

    @GET
    @Path("{outcome}")
    @GlobalTransactional
    public String buy(@PathParam("id") long id, @PathParam("outcome") String outcome, @QueryParam("depot") String depot)
            throws SQLException {
        write(id, depot);
        if (outcome.equals("rollback")) {
            throw new WebApplicationException(409);
        }
        return "bought";
    }

    @GET
    @Path("detach")
    public String detach(@PathParam("id") long id, @QueryParam("depot") String depot) throws SQLException {
        transactions.begin(TransactionOptions.defaults().withTimeout(Duration.ofDays(1)));
        write(id, depot);
        return transactions.detach();
    }

    private void write(long id, String depot) throws SQLException {
        new Row(Db.STOCK, id).add(-10);
        till.reserve(id);
        new Row(Db.LEDGER, id).add(-10);
        try (Client client = ClientBuilder.newClient()) {
            client.target(depot).path(Long.toString(id)).request().post(null, String.class);
        }
    }
}
