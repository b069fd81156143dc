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

    /** Each line commits at once. If one throws, the rows of the first two are put back, and the shipment is called off. */
    @GlobalTransactional
    public Order buy(Purchase purchase) {
        BigDecimal total = stock.reserve(purchase.product(), purchase.quantity());
        Order order = orders.add(purchase, total);
        stock.ship(order.getId());
        accounts.charge(purchase.customer(), order.getId(), total);
        return order;
    }
}
