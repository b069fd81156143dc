package io.afterimage.examples.order;

import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import java.math.BigDecimal;
import org.eclipse.microprofile.rest.client.annotation.RegisterProvider;
import org.eclipse.microprofile.rest.client.inject.RegisterRestClient;

/** An ordinary Rest Client. Afterimage adds the header that carries the transaction. */
@RegisterRestClient(configKey = "stock")
@RegisterProvider(DeclinedException.FromResponse.class)
public interface StockService {

    /** Returns the price of what was reserved. */
    @POST
    @Path("stock/{product}/reservations")
    @Produces(MediaType.TEXT_PLAIN)
    BigDecimal reserve(@PathParam("product") String product, @QueryParam("quantity") int quantity);

    @POST
    @Path("stock/shipments")
    void ship(@QueryParam("order") long order);

    @PUT
    @Path("stock/{product}")
    void recount(@PathParam("product") String product, @QueryParam("available") int available);
}
