package io.afterimage.examples.order;

import jakarta.ejb.Stateless;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import java.math.BigDecimal;
import java.util.List;

/** An ordinary EJB. Its container-managed transaction becomes a branch of the caller's global one. */
@Stateless
public class OrderBook {
    @PersistenceContext
    EntityManager entities;

    public Order add(Purchase purchase, BigDecimal total) {
        Order order = new Order(purchase, total);
        entities.persist(order);
        return order;
    }

    public List<Order> all() {
        return entities.createQuery("SELECT o FROM ShopOrder o ORDER BY o.id", Order.class)
                .getResultList();
    }
}
