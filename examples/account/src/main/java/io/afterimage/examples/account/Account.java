package io.afterimage.examples.account;

import jakarta.json.bind.annotation.JsonbPropertyOrder;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.math.BigDecimal;

@Entity
@JsonbPropertyOrder({"customer", "balance"})
public class Account {
    @Id
    private String customer = "";

    private BigDecimal balance = BigDecimal.ZERO;

    public String getCustomer() {
        return customer;
    }

    public BigDecimal getBalance() {
        return balance;
    }

    /** Returns false, and takes nothing, if the balance is too low. */
    boolean withdraw(BigDecimal amount) {
        if (balance.compareTo(amount) < 0) {
            return false;
        }
        balance = balance.subtract(amount);
        return true;
    }

    void deposit(BigDecimal amount) {
        balance = balance.add(amount);
    }
}
