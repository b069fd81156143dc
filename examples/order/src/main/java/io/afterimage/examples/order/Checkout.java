package io.afterimage.examples.order;

import io.afterimage.GlobalTransactional;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.math.BigDecimal;
import org.eclipse.microprofile.rest.client.inject.RestClient;

@ApplicationScoped
public class Checkout {
    @Inject
    OrderBook orders;

    @Inject
    @RestClient
    StockService stock;

    @Inject
    @RestClient
    AccountService accounts;

    /** Each of the three steps commits to its own database. If one throws, the earlier ones are undone. */
    @GlobalTransactional
    public Order buy(Purchase purchase) {
        BigDecimal total = stock.reserve(purchase.product(), purchase.quantity());
        Order order = orders.add(purchase, total);
        accounts.charge(purchase.customer(), total);
        return order;
    }
}
