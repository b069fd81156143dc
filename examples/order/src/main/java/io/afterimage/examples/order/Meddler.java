package io.afterimage.examples.order;

import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.Propagation;
import io.afterimage.RollbackBlockedException;
import io.afterimage.TransactionOptions;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.microprofile.rest.client.inject.RestClient;

/** For show only: a purchase whose rollback is blocked, so that there is something to resolve in the console. */
@ApplicationScoped
@Path("meddled-orders")
public class Meddler {
    private final AtomicInteger runs = new AtomicInteger();

    @Inject
    Checkout checkout;

    @Inject
    @RestClient
    StockService stock;

    @Inject
    GlobalTransactionManager transactions;

    /** Each run has a product of its own, since a blocked rollback keeps its locks. */
    @POST
    public Response buyAndMeddle() {
        String product = "vase" + runs.incrementAndGet();
        stock.recount(product, 5);
        GlobalTransaction purchase = transactions.begin(TransactionOptions.named("Meddler.buy"));
        checkout.buy(new Purchase("ada", product, 1));
        transactions.call(Propagation.NOT_SUPPORTED, () -> {
            stock.recount(product, 17);
            return product;
        });
        try {
            purchase.rollback();
            return Response.noContent().build();
        } catch (RollbackBlockedException e) {
            return Response.status(Response.Status.CONFLICT)
                    .type(MediaType.TEXT_PLAIN)
                    .entity(e.getMessage() + "\n")
                    .build();
        }
    }
}
