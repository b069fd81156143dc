package io.afterimage.benchmarks.bank;

import io.afterimage.GlobalTransactional;
import jakarta.ejb.Stateless;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;

@Stateless
public class Teller {
    @PersistenceContext(unitName = "debit")
    EntityManager debit;

    @PersistenceContext(unitName = "credit")
    EntityManager credit;

    @PersistenceContext(unitName = "xaDebit")
    EntityManager xaDebit;

    @PersistenceContext(unitName = "xaCredit")
    EntityManager xaCredit;

    @GlobalTransactional
    public void transferGlobally(long from, long to) {
        debit.find(Account.class, from).add(-1);
        credit.find(Account.class, to).add(1);
    }

    public void transferWithXa(long from, long to) {
        xaDebit.find(Account.class, from).add(-1);
        xaCredit.find(Account.class, to).add(1);
    }
}
