package io.afterimage.examples.account;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.Response.Status;
import java.math.BigDecimal;
import java.util.List;

@ApplicationScoped
@Path("accounts")
public class AccountResource {
    @Inject
    Bank bank;

    @Inject
    Gate gate;

    @GET
    @Produces(MediaType.APPLICATION_JSON)
    public List<Account> all() {
        return bank.all();
    }

    @GET
    @Path("payments")
    @Produces(MediaType.APPLICATION_JSON)
    public List<Payment> payments() {
        return bank.payments();
    }

    @POST
    @Path("{customer}/charges")
    public Response charge(
            @PathParam("customer") String customer,
            @QueryParam("order") long order,
            @QueryParam("amount") @DefaultValue("0") BigDecimal amount)
            throws InterruptedException {
        if (amount.signum() <= 0) {
            return problem(Status.BAD_REQUEST, "The amount must be above zero.");
        }
        gate.pass();
        try {
            bank.hold(order, customer, amount);
            return Response.noContent().build();
        } catch (CannotPayException e) {
            return problem(Status.CONFLICT, String.valueOf(e.getMessage()));
        }
    }

    private static Response problem(Status status, String reason) {
        return Response.status(status).type(MediaType.TEXT_PLAIN).entity(reason).build();
    }
}
