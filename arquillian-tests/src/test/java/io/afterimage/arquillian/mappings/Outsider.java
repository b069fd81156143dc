package io.afterimage.arquillian.mappings;

import io.afterimage.GlobalTransactional;
import io.afterimage.arquillian.app.Item;
import jakarta.annotation.Resource;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.transaction.Transactional;
import java.util.concurrent.ThreadLocalRandom;
import javax.sql.DataSource;

/** Has a persistence unit and a data source that are the server's own, not the adapter's. */
@ApplicationScoped
@Transactional
public class Outsider {
    @PersistenceContext(unitName = "foreign")
    EntityManager unit;

    @Resource(lookup = "jdbc/existing-jta")
    DataSource foreign;

    @Resource(lookup = "jdbc/stock")
    DataSource ours;

    public void write() {
        unit.persist(new Item(ThreadLocalRandom.current().nextLong(Long.MAX_VALUE)));
    }

    @GlobalTransactional
    public void writeGlobally() {
        write();
    }
}
