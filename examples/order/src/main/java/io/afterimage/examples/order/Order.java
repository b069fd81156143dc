package io.afterimage.examples.order;

import jakarta.json.bind.annotation.JsonbPropertyOrder;
import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.SequenceGenerator;
import jakarta.persistence.Table;
import java.math.BigDecimal;

@Entity(name = "ShopOrder")
@Table(name = "orders")
@JsonbPropertyOrder({"id", "customer", "product", "quantity", "total"})
public class Order {
    @Id
    @GeneratedValue(strategy = GenerationType.SEQUENCE, generator = "order_ids")
    @SequenceGenerator(name = "order_ids", sequenceName = "order_ids", allocationSize = 1)
    private long id;

    private String customer = "";
    private String product = "";
    private int quantity;
    private BigDecimal total = BigDecimal.ZERO;

    protected Order() {}

    Order(Purchase purchase, BigDecimal total) {
        this.customer = purchase.customer();
        this.product = purchase.product();
        this.quantity = purchase.quantity();
        this.total = total;
    }

    public long getId() {
        return id;
    }

    public String getCustomer() {
        return customer;
    }

    public String getProduct() {
        return product;
    }

    public int getQuantity() {
        return quantity;
    }

    public BigDecimal getTotal() {
        return total;
    }
}
