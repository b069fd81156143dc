package io.afterimage.arquillian.components;

import io.afterimage.GlobalTransactional;
import io.afterimage.Propagation;
import io.afterimage.arquillian.app.Item;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.app.Step;
import jakarta.ejb.Stateful;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.persistence.PersistenceContextType;

/** A stateful bean whose entities stay managed between calls. */
@Stateful
@GlobalTransactional
public class Cart {

    @PersistenceContext(unitName = "account", type = PersistenceContextType.EXTENDED)
    EntityManager entities;

    public void take(Row row, Step then) throws Exception {
        entities.find(Item.class, row.id()).add(-10);
        then.run();
    }

    @GlobalTransactional(propagation = Propagation.REQUIRES_NEW)
    @TransactionAttribute(TransactionAttributeType.REQUIRES_NEW)
    public void takeApart(Row row) {
        entities.find(Item.class, row.id()).add(-10);
    }

    @GlobalTransactional(propagation = Propagation.REQUIRES_NEW)
    public void takeApartInSharedJta(Row row) {
        takeApart(row);
    }
}
