package io.afterimage.examples.stock;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.Response.Status;
import java.sql.SQLException;
import java.util.List;

@ApplicationScoped
@Path("stock")
public class StockResource {
    @Inject
    Warehouse warehouse;

    @Inject
    Shipping shipping;

    @GET
    @Produces(MediaType.APPLICATION_JSON)
    public List<Item> all() throws SQLException {
        return warehouse.all();
    }

    @POST
    @Path("{product}/reservations")
    @Produces(MediaType.TEXT_PLAIN)
    public Response reserve(@PathParam("product") String product, @QueryParam("quantity") int quantity)
            throws SQLException {
        if (quantity <= 0) {
            return Response.status(Status.BAD_REQUEST)
                    .entity("The quantity must be above zero.")
                    .build();
        }
        return warehouse
                .reserve(product, quantity)
                .map(Response::ok)
                .orElseGet(
                        () -> Response.status(Status.CONFLICT).entity(quantity + " x " + product + " is not in stock."))
                .build();
    }

    @PUT
    @Path("{product: \\w{1,40}}")
    public void recount(@PathParam("product") String product, @QueryParam("available") int available)
            throws SQLException {
        warehouse.recount(product, Math.max(0, available));
    }

    @GET
    @Path("shipments")
    @Produces(MediaType.APPLICATION_JSON)
    public List<Shipment> shipments() throws SQLException {
        return shipping.all();
    }

    @POST
    @Path("shipments")
    public void ship(@QueryParam("order") long order) throws SQLException {
        shipping.book(order);
    }
}
