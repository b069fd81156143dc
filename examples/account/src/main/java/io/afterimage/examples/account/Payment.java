package io.afterimage.examples.account;

import jakarta.json.bind.annotation.JsonbPropertyOrder;
import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.math.BigDecimal;

/** The money for one order: first held, then captured or released. */
@Entity
@JsonbPropertyOrder({"order", "amount", "state"})
public class Payment {
    @Id
    @Column(name = "order_id")
    private long orderId;

    private BigDecimal amount = BigDecimal.ZERO;
    private String state = "held";

    protected Payment() {}

    Payment(long order, BigDecimal amount) {
        this.orderId = order;
        this.amount = amount;
    }

    public long getOrder() {
        return orderId;
    }

    public BigDecimal getAmount() {
        return amount;
    }

    public String getState() {
        return state;
    }

    void moveTo(String next) {
        state = next;
    }
}
