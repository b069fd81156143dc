package io.afterimage.arquillian.steps;

import io.afterimage.Returned;
import io.afterimage.SagaStep;
import io.afterimage.Tcc;
import io.afterimage.arquillian.app.Item;
import io.afterimage.arquillian.app.Step;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.transaction.Transactional;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;

/** A TCC participant on JPA. A try takes the amount, a confirm adds 1, and a cancel gives the amount back. */
@ApplicationScoped
public class Payments {

    public record Payment(long item, int amount, BigDecimal rate, Instant due, List<String> notes) {}

    /** JSON Binding would write its id and not read it back. */
    public static class Lossy {
        private long id;

        public static Lossy of(long id) {
            Lossy lossy = new Lossy();
            lossy.id = id;
            return lossy;
        }

        public long getId() {
            return id;
        }
    }

    @PersistenceContext(unitName = "account")
    EntityManager entities;

    @Inject
    Seen seen;

    @Tcc(confirm = "capture", cancel = "release", dataSource = "jdbc/account")
    public String reserve(Payment payment, Step meanwhile) throws Exception {
        entities.find(Item.class, payment.item()).add(-payment.amount());
        meanwhile.run();
        return "hold " + payment.item();
    }

    @Transactional
    public void capture(Payment payment) {
        entities.find(Item.class, payment.item()).add(1);
    }

    void release(@Returned String hold, Payment payment) {
        entities.find(Item.class, payment.item()).add(payment.amount());
        seen.add(hold, payment);
    }

    @SagaStep(compensate = "forget", dataSource = "jdbc/account")
    public void remember(Lossy lossy) {
        throw new AssertionError("It ran.");
    }

    public void forget(Lossy lossy) {}
}
