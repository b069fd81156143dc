package io.afterimage.examples.order;

import io.afterimage.GlobalTransactionException;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.Response.Status;
import java.util.List;
import org.jspecify.annotations.Nullable;

@ApplicationScoped
@Path("orders")
@Produces(MediaType.APPLICATION_JSON)
public class OrderResource {
    @Inject
    Checkout checkout;

    @Inject
    OrderBook orders;

    @GET
    public List<Order> all() {
        return orders.all();
    }

    @POST
    @Consumes(MediaType.APPLICATION_JSON)
    public Response buy(@Nullable Purchase purchase) {
        if (purchase == null || !purchase.isValid()) {
            return problem(Status.BAD_REQUEST, "A purchase needs a customer, a product and a quantity above zero.");
        }
        try {
            return Response.status(Status.CREATED)
                    .entity(checkout.buy(purchase))
                    .build();
        } catch (DeclinedException e) {
            return problem(Status.CONFLICT, e.getMessage());
        } catch (GlobalTransactionException e) {
            return problem(Status.SERVICE_UNAVAILABLE, e.getMessage());
        }
    }

    private static Response problem(Status status, @Nullable String reason) {
        return Response.status(status).type(MediaType.TEXT_PLAIN).entity(reason).build();
    }
}
