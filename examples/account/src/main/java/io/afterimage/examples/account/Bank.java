package io.afterimage.examples.account;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.persistence.EntityManager;
import jakarta.persistence.LockModeType;
import jakarta.persistence.PersistenceContext;
import jakarta.transaction.Transactional;
import java.math.BigDecimal;
import java.util.List;

/** JPA in ordinary JTA transactions. When a request carries a global transaction, each becomes a branch of it. */
@ApplicationScoped
@Transactional
public class Bank {
    @PersistenceContext
    EntityManager entities;

    /** Returns whether the customer could pay. */
    public boolean charge(String customer, BigDecimal amount) {
        // A locking read waits for other global transactions, so it never sees a balance that may still be undone.
        Account account = entities.find(Account.class, customer, LockModeType.PESSIMISTIC_WRITE);
        return account != null && account.withdraw(amount);
    }

    public List<Account> all() {
        return entities.createQuery("SELECT a FROM Account a ORDER BY a.customer", Account.class)
                .getResultList();
    }
}
