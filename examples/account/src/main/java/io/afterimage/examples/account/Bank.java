package io.afterimage.examples.account;

import io.afterimage.Tcc;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.persistence.EntityManager;
import jakarta.persistence.LockModeType;
import jakarta.persistence.PersistenceContext;
import java.math.BigDecimal;
import java.util.List;

/** A TCC participant on JPA. It takes no global lock, so one customer's purchases do not wait for each other's end. */
@ApplicationScoped
public class Bank {
    @PersistenceContext
    EntityManager entities;

    /** The try. It commits at once; Afterimage calls one of the next two methods when the purchase has ended. */
    @Tcc(confirm = "capture", cancel = "release", dataSource = "jdbc/account")
    public void hold(long order, String customer, BigDecimal amount) throws CannotPayException {
        Account account = entities.find(Account.class, customer, LockModeType.PESSIMISTIC_WRITE);
        if (account == null || !account.withdraw(amount)) {
            throw new CannotPayException(customer, amount);
        }
        entities.persist(new Payment(order, amount));
    }

    public void capture(long order) {
        entities.find(Payment.class, order).moveTo("captured");
    }

    public void release(long order, String customer, BigDecimal amount) {
        entities.find(Account.class, customer, LockModeType.PESSIMISTIC_WRITE).deposit(amount);
        entities.find(Payment.class, order).moveTo("released");
    }

    public List<Account> all() {
        return entities.createQuery("SELECT a FROM Account a ORDER BY a.customer", Account.class)
                .getResultList();
    }

    public List<Payment> payments() {
        return entities.createQuery("SELECT p FROM Payment p ORDER BY p.orderId", Payment.class)
                .getResultList();
    }
}
